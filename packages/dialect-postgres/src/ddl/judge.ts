import {
  type Column,
  DatabaseError,
  type Index,
  type IndexKey,
  type Judge,
  keysOf,
  type Query,
  sameTokens,
  type Table,
  unwrap,
  words,
} from '@rerio/core/dialect';
import { plainValue } from './clauses.js';
import { allSequenceOptions } from './counters.js';
import { isNow } from './read-default.js';
import { printedType, readType } from './read-type.js';
import { counterOf, defaultName, type PostgresWriter } from './writer.js';

/** EXPLAIN reprints expressions with constants as typed values. It runs nothing, and works on a replica. */
export function postgresJudge(query: Query, writer: PostgresWriter, usualOps: ReadonlySet<string>): Judge {
  const printsAlike = async (a: string, b: string, from = '') => {
    try {
      const rows = await query(`EXPLAIN (VERBOSE, COSTS OFF, FORMAT JSON) SELECT (${a}), (${b}), 0 ${from}`);
      const [first, second] = (rows[0]![0] as { Plan: { Output: string[] } }[])[0]!.Plan.Output;
      if (first === second || from === '') return first === second;
      // Once a function is inlined, only a cast that was written out is printed. This parses only for equal expressions.
      await query(`EXPLAIN SELECT DISTINCT (${a}) IS NULL ${from} ORDER BY (${b}) IS NULL`);
      return true;
    } catch (error) {
      // What the server does not take is not what it has.
      if (error instanceof DatabaseError) return false;
      throw error;
    }
  };
  const meansNow = (column: Column) =>
    (column.default !== undefined && 'now' in column.default) ||
    isNow(unwrap(writer.defaultOf(column) ?? '', writer.syntax));
  return {
    comparable: (table) => ({
      ...table,
      indexes: table.indexes.map((index) => comparableIndex(table, index, writer, usualOps)),
    }),
    async sameType(_, expected, found) {
      if ((writer.collation(expected) ?? 'default') !== (found.collation ?? 'default')) return false;
      const type = writer.sqlType(expected);
      if (printedType(type) === found.declaredType || sameTokens(type, found.declaredType, writer.syntax)) return true;
      return printsAlike(`NULL::${type}`, `NULL::${found.declaredType}`);
    },
    async sameDefault(_, expected, found) {
      const cast = (value = 'NULL') => `CAST(${value} AS ${found.declaredType})`;
      if (meansNow(expected) && meansNow(found)) return true;
      const [value, declared] = [writer.defaultOf(expected)!, found.declaredDefault];
      if (declared !== undefined && sameTokens(value, declared, writer.syntax)) return true;
      return printsAlike(cast(value), cast(writer.defaultOf(found) ?? declared));
    },
    // A key that takes its numbers from a sequence of the history states that as its default.
    sameAutoIncrement: (expected, found) =>
      expected.identity !== undefined ||
      (expected.autoIncrement ? found.identity !== undefined : /\bnextval\b/i.test(writer.defaultOf(expected) ?? '')),
    sameIdentity(table, expected, found) {
      const spell = (column: Column) => {
        const { kind, sequence = defaultName(table.name, column.name, 'seq'), options = '' } = counterOf(column) ?? {};
        return words(kind, sequence, ...sequenceSettings(options, found.declaredType));
      };
      // A name that is not stated is left to the server, which may have had to choose another.
      const sequence = expected.identity!.sequence ?? found.identity?.sequence;
      return spell({ ...expected, identity: { ...expected.identity!, sequence } }) === spell(found);
    },
    async sameClauses(table, expected, found, column) {
      const of = (sql: string) => ({ clauses: { postgres: sql } });
      if (column) {
        const [needs, has] = [expected, found].map((sql) =>
          writer.settingsOf({ ...column, ...of(sql) }).compression?.toLowerCase(),
        );
        return needs === undefined || needs === (has ?? 'compression default');
      }
      const [needs, has] = [
        writer.clausesOf({ ...table, ...of(expected) }),
        writer.clausesOf({ ...table, ...of(found) }),
      ];
      const bare = (names: readonly string[]) => names.map((name) => name.replace(/^.*\./, '')).join();
      const key = (sql = '') => sql.replace(/::[\w ]+|[()]/g, ' ');
      const parameter = (value: string | undefined) => value && plainValue(value);
      return (
        needs.unlogged === has.unlogged &&
        sameTokens(bare(needs.inherits), bare(has.inherits), writer.syntax) &&
        sameTokens(key(needs.partitionBy), key(has.partitionBy), writer.syntax) &&
        [...needs.parameters].every(([name, value]) => parameter(value) === parameter(has.parameters.get(name)))
      );
    },
    sameExpression(table, expected, found, column) {
      const cast = (sql: string) => (column ? `CAST(${sql} AS ${column.declaredType})` : sql);
      const columns = table.columns.map(({ name, declaredType }) => `NULL::${declaredType} AS ${writer.name(name)}`);
      // OFFSET keeps the planner from seeing that the columns are NULL.
      return printsAlike(
        cast(expected),
        cast(found),
        `FROM (SELECT ${columns.join(', ')} OFFSET 0) AS ${writer.name(table.name)}`,
      );
    },
  };
}

/** An index without what the server takes for granted, and so does not print. */
function comparableIndex(table: Table, index: Index, writer: PostgresWriter, usualOps: ReadonlySet<string>): Index {
  if (!index.keys && !index.using && !index.with) return index;
  const method = index.using?.toLowerCase() ?? 'btree';
  const keys = keysOf(index).map((key): IndexKey => {
    const parts = 'sql' in key ? key.sql.filter((part) => typeof part !== 'string' || !/^[\s()]*$/.test(part)) : [key];
    const [only] = parts;
    const column = parts.length === 1 && typeof only === 'object' && 'column' in only ? only.column : undefined;
    const own = table.columns.find(({ name }) => name === column);
    // Its schema is printed only where it is not the current one.
    const ops = key.ops?.replace(/^[^(]*\.|["'\s]/g, '').toLowerCase();
    return {
      ...(column === undefined ? { sql: 'sql' in key ? key.sql : [] } : { column }),
      descending: key.descending,
      nulls: key.nulls === (key.descending ? 'first' : 'last') ? undefined : key.nulls,
      ops: usualOps.has(`${method} ${ops}`) ? undefined : ops,
      collation: own && key.collation === (writer.collation(own) ?? 'default') ? undefined : key.collation,
    };
  });
  const parameters = Object.entries(index.with ?? {}).map(([name, value]) => [name, plainValue(value)]);
  return { ...index, keys, using: method === 'btree' ? undefined : method, with: Object.fromEntries(parameters) };
}

/** Each setting of a sequence in one spelling. Limits that are those of its type are left out. */
function sequenceSettings(options: string, type: string): string[] {
  const all = allSequenceOptions(options, type).toLowerCase();
  const value = (pattern: string) =>
    new RegExp(`\\b${pattern}\\s+\\+?(-?\\w+)`).exec(all.replace(/\bno\s+\w+/g, ''))?.[1];
  const own = readType(value('as')!).kind;
  const limit = 2n ** (own === 'smallInt' ? 15n : own === 'int' ? 31n : 63n);
  const increment = value('increment(?:\\s+by)?')!;
  const descends = increment.startsWith('-');
  return [
    own,
    value('start(?:\\s+with)?')!,
    increment,
    value('minvalue') ?? String(descends ? -limit : 1),
    value('maxvalue') ?? String(descends ? -1 : limit - 1n),
    value('cache')!,
    String(!/\bno\s+cycle/.test(all)),
  ];
}
