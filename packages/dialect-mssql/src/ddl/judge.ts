import {
  type Column,
  ConnectionError,
  type Judge,
  type LiveColumn,
  type LiveTable,
  type Query,
  type Table,
  TimeoutError,
} from '@rerio/core/dialect';
import { isConditionText } from '../syntax.js';
import { withoutNullFilter } from './index-filter.js';
import { type MssqlWriter, withoutRestrict } from './writer.js';

/** Other spellings of a type, and the sizes that go without saying. */
const SPELLINGS: readonly (readonly [RegExp, string])[] = [
  [/^(?:numeric|dec)\b/, 'decimal'],
  [/^decimal$/, 'decimal(18)'],
  [/^decimal\((\d+)\)$/, 'decimal($1,0)'],
  [/^integer$/, 'int'],
  [/^float\((?:1?\d|2[0-4])\)$/, 'real'],
  [/^(?:doubleprecision|float\(\d+\))$/, 'float'],
  [/^(time|datetime2|datetimeoffset)$/, '$1(7)'],
  [/^charactervarying\b/, 'varchar'],
  [/^character\b/, 'char'],
  [/^(n?(?:var)?char|(?:var)?binary)$/, '$1(1)'],
  [/^sysname$/, 'nvarchar(128)'],
  [/^rowversion$/, 'timestamp'],
];

function usualSpelling(type: string): string {
  const bare = type.toLowerCase().replace(/[\s[\]]/g, '');
  return SPELLINGS.reduce((text, [pattern, usual]) => text.replace(pattern, usual), bare);
}

export class MssqlJudge implements Judge {
  #databaseCollation: string | undefined;

  constructor(
    private readonly query: Query,
    private readonly writer: MssqlWriter,
  ) {}

  comparable<T extends Table>(table: T): T {
    return {
      ...table,
      // The server decides whether a virtual column allows NULL, and to it all NULLs in an index are alike.
      columns: table.columns.map((column) => (column.virtual ? { ...column, nullable: true } : column)),
      indexes: table.indexes.map((index) => ({
        ...withoutNullFilter(this.writer, table, index),
        nullsNotDistinct: undefined,
      })),
      foreignKeys: table.foreignKeys.map(withoutRestrict),
    };
  }

  async sameType(_table: LiveTable, expected: Column, found: LiveColumn): Promise<boolean> {
    const { writer } = this;
    if (usualSpelling(writer.sqlType(expected)) !== usualSpelling(found.declaredType)) return false;
    const [own, live] = [expected, found].map((column) => writer.collation(column)?.toLowerCase());
    if (own === live) return true;
    this.#databaseCollation ??= String(
      (await this.query("SELECT CAST(DATABASEPROPERTYEX(DB_NAME(), 'Collation') AS nvarchar(128))"))[0]![0],
    ).toLowerCase();
    return live === undefined && (own === this.#databaseCollation || own === 'database_default');
  }

  async sameDefault(table: LiveTable, expected: Column, found: LiveColumn): Promise<boolean> {
    const [own, live] = [this.writer.defaultOf(expected)!, this.writer.defaultOf(found)];
    if (live === undefined) return false;
    if ('value' in expected.default! && 'value' in found.default!) {
      // Two spellings of one constant, such as 1.5 and 1.50.
      const [a, b] = [own, live].map((text) => `CAST(TRY_CAST(${text} AS ${found.declaredType}) AS varbinary(max))`);
      return (await this.#attempt(`SELECT 1 WHERE ${a} = ${b}`)).length > 0;
    }
    return this.#printsAlike(table, [own], live, 'value');
  }

  sameExpression(table: LiveTable, expected: string, found: string, column?: LiveColumn): Promise<boolean> {
    if (column) return this.#printsAlike(table, [this.writer.computed(expected, column), expected], found, 'value');
    return this.#printsAlike(table, [isConditionText(expected) ? expected : `(${expected}) <> 0`], found, 'condition');
  }

  async #printsAlike(table: LiveTable, candidates: string[], found: string, kind: 'value' | 'condition') {
    const live = await this.#reprint(table, found, kind);
    for (const candidate of live === undefined ? [] : candidates) {
      if ((await this.#reprint(table, candidate, kind)) === live) return true;
    }
    return false;
  }

  /**
   * The server rewrites what it stores (IN as OR, CAST as CONVERT), so an expression is tried on a temporary table
   * with the same columns. Made inside EXEC, that table is gone at its end.
   */
  async #reprint(table: LiveTable, sql: string, kind: 'value' | 'condition'): Promise<unknown> {
    const { writer } = this;
    const columns = table.columns.map(({ name, declaredType }) => `${writer.name(name)} ${declaredType} NULL`);
    const [member, view, owner] =
      kind === 'value'
        ? [`[rerio probe] AS (${sql})`, 'computed_columns', 'object_id']
        : [`CHECK (${sql})`, 'check_constraints', 'parent_object_id'];
    const probe =
      `CREATE TABLE #rerio_probe (${[...columns, member].join(', ')}); ` +
      `SELECT definition FROM tempdb.sys.${view} WHERE ${owner} = OBJECT_ID(N'tempdb..#rerio_probe')`;
    return (await this.#attempt(`DECLARE @sql nvarchar(max) = ${writer.text(probe)}; EXEC (@sql)`))[0]?.[0];
  }

  /** An expression that the server refuses is not one that it holds. */
  #attempt(sql: string): ReturnType<Query> {
    return this.query(sql).catch((error: unknown) => {
      if (error instanceof ConnectionError || error instanceof TimeoutError) throw error;
      return [];
    });
  }
}
