import {
  type ColumnDefinition,
  DatabaseError,
  findClause,
  type Judge,
  type LiveTable,
  type Query,
  UnsupportedError,
  unwrap,
  words,
} from '@rerio/core/dialect';
import { canonical } from './collations.js';
import { isNow } from './column-writer.js';
import { comparable } from './comparable.js';
import { forbidsTemporaryTables } from './exact-definition.js';
import { type MysqlTable, showCreateTable } from './introspect.js';
import { withoutWidth } from './read-type.js';
import { codeOf, spelling } from './syntax.js';
import { meetsClauses, parseTableClauses } from './table-clauses.js';
import { type MysqlWriter, TEMPORARY_KEY } from './writer.js';

/** Two spellings are put into a temporary table, to see whether the server prints them alike. */
export function mysqlJudge(query: Query, writer: MysqlWriter): Judge {
  const printsAlike = async (table: LiveTable, a: string, b: string, kinds: string[], others: string[] = []) => {
    const columns = [TEMPORARY_KEY, ...others, `rerio_a ${a}`, `rerio_b ${b}`];
    const collation = (table as MysqlTable).defaultCollation;
    try {
      await query(
        words(
          `CREATE TEMPORARY TABLE rerio_reprint (${columns.join(', ')})`,
          collation && `COLLATE = ${writer.name(collation)}`,
        ),
      );
    } catch (error) {
      if (forbidsTemporaryTables(error)) {
        throw new UnsupportedError(
          `Comparing ${table.name} takes a temporary table, which this user cannot create here. Grant CREATE TEMPORARY TABLES.`,
          { cause: error },
        );
      }
      // What the server does not take is not what it has.
      if (error instanceof DatabaseError) return false;
      throw error;
    }
    try {
      const print = (column: ColumnDefinition) =>
        column.clauses
          .filter(({ kind }) => kinds.includes(kind))
          .map(({ text }) => withoutWidth(text))
          .join(' ');
      const [first, second] = (await showCreateTable(query, writer, 'rerio_reprint')).columns.slice(-2).map(print);
      // MySQL prints these marks for a character of four bytes, and its catalog has no temporary tables.
      return first === second && (!first!.includes('????') || wideCharacters(a) === wideCharacters(b));
    } finally {
      await query('DROP TEMPORARY TABLE rerio_reprint');
    }
  };
  return {
    comparable: (table) => comparable(writer, table),
    async sameType(table, expected, found) {
      const own = (table as MysqlTable).defaultCollation;
      const type = writer.sqlType(expected);
      const isSame = withoutWidth(expected.enum ? type : type.toLowerCase()) === withoutWidth(found.declaredType);
      const collation = writer.collation(expected);
      // A foreign key's column that states none has taken its parent's.
      const follows = !collation && table.foreignKeys.some(({ columns }) => columns.includes(found.name));
      if (isSame && (follows || canonical(collation ?? own) === canonical(writer.collation(found) ?? own))) return true;
      return printsAlike(table, writer.fullType(expected), writer.fullType(found), ['TYPE', 'COLLATE']);
    },
    async sameDefault(table, expected, found) {
      if (!found.default) return false;
      const [wanted, read] = [writer.defaultOf(expected)!, writer.defaultOf(found)!];
      if (isNow(wanted) && isNow(read)) return true;
      const alike = (a: string, b: string) =>
        printsAlike(table, `${found.declaredType} NULL DEFAULT ${a}`, `${found.declaredType} NULL DEFAULT ${b}`, [
          'DEFAULT',
        ]);
      if (await alike(wanted, read)) return true;
      // MySQL tells `(1)` from `1`, and both are read as the value.
      if (!wanted.startsWith('(') || !('value' in found.default)) return false;
      if (await alike(unwrap(wanted, writer.syntax), read)) return true;
      const column = (await showCreateTable(query, writer, table)).columns.find(({ name }) => name === found.name);
      const printed = column && findClause(column, 'DEFAULT')?.text.slice('DEFAULT '.length);
      return printed !== undefined && alike(wanted, printed);
    },
    async sameClauses(_table, expected, found, column) {
      if (!column) return meetsClauses(parseTableClauses(expected), parseTableClauses(found));
      const [needs, has] = [expected, found].map((sql) => spelling(codeOf(sql)).split(' '));
      return needs!.every((word) => has!.includes(word));
    },
    sameExpression(table, expected, found, column) {
      const others = table.columns.map((each) => `${writer.name(each.name)} ${writer.fullType(each)} NULL`);
      // A virtual column takes all that a check does, and MySQL 5.7 has it too.
      const computed = (sql: string) =>
        // Only an index takes CAST(… AS … ARRAY).
        `${column?.declaredType ?? 'int'} GENERATED ALWAYS AS (${sql.replace(/\s+array\s*\)\s*$/i, ')')}) VIRTUAL`;
      return printsAlike(table, computed(expected), computed(found), ['GENERATED'], others);
    },
  };
}

function wideCharacters(sql: string): string {
  const decoded = sql.replace(/\b(?:x'([\da-f]*)'|0x([\da-f]+))/gi, (_, quoted, bare) =>
    Buffer.from(quoted ?? bare, 'hex').toString(),
  );
  return decoded.replace(/[\0-\uffff]/gu, '');
}
