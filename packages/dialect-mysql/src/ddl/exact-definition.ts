import {
  type Clause,
  type ColumnDefinition,
  findClause,
  type Query,
  type Table,
  type TableDefinition,
  type TableName,
  UnsupportedError,
} from '@rerio/core/dialect';
import { type MysqlWriter, TEMPORARY_KEY } from './writer.js';

/** SHOW CREATE TABLE prints `?` or worse for bytes that are no text, and for characters of four bytes. */
export async function exactDefinition(
  query: Query,
  writer: MysqlWriter,
  table: TableName | Table,
  printed: TableDefinition,
): Promise<TableDefinition> {
  const reader = new ExactReader(query, writer, table);
  const columns: ColumnDefinition[] = [];
  for (const column of printed.columns) {
    const clauses: Clause[] = [];
    for (const clause of column.clauses) clauses.push(await reader.ofColumn(column, clause));
    columns.push({ ...column, clauses });
  }
  const constraints: Clause[] = [];
  for (const clause of printed.constraints) {
    constraints.push(clause.kind === 'CHECK' ? await reader.check(clause) : clause);
  }
  return { ...printed, columns, constraints };
}

class ExactReader {
  constructor(
    private readonly query: Query,
    private readonly writer: MysqlWriter,
    private readonly table: TableName | Table,
  ) {}

  async ofColumn(column: ColumnDefinition, clause: Clause): Promise<Clause> {
    const { writer } = this;
    if (clause.kind === 'TYPE') return this.#members(column, clause);
    if (clause.kind !== 'DEFAULT' && clause.kind !== 'GENERATED') return clause;
    if (clause.tokens[1]?.kind === 'string') return this.#constant(column, clause);
    const source = clause.kind === 'DEFAULT' ? 'column_default' : 'generation_expression';
    const select = `${writer.catalog('columns', this.table, source)} AND column_name = ${writer.text(column.name)}`;
    return this.#expression(clause, select);
  }

  check(clause: Clause): Promise<Clause> {
    const { writer } = this;
    return this.#expression(
      clause,
      `SELECT check_clause FROM information_schema.check_constraints WHERE constraint_schema = ${writer.schemaOf(this.table)} ` +
        `AND constraint_name = ${writer.text(clause.name ?? '')}`,
    );
  }

  /** MySQL prints `????`. Its catalog has the expression too, with other escapes and a character for each byte. */
  async #expression(clause: Clause, select: string): Promise<Clause> {
    const group = clause.tokens.find(({ kind }) => kind === 'group');
    if (this.writer.features.mariadb || !group?.value.includes('????')) return clause;
    const stored = String((await this.query(select))[0]?.[0] ?? '');
    const bytes = [...(stored.match(/\?|[\xf0-\xf4][\x80-\xbf]{3}/g) ?? []).join('')];
    if (bytes.length !== group.value.split('?').length - 1) return clause;
    const value = group.value.replace(/\?+/g, ({ length }) =>
      Buffer.from(bytes.splice(0, length).join(''), 'latin1').toString(),
    );
    const exact = { ...group, value, text: `(${value})` };
    return {
      ...clause,
      text: clause.text.replace(group.text, () => exact.text),
      tokens: clause.tokens.map((token) => (token === group ? exact : token)),
    };
  }

  async #constant(column: ColumnDefinition, clause: Clause): Promise<Clause> {
    const [, constant, ...rest] = clause.tokens;
    const type = findClause(column, 'TYPE')?.text ?? '';
    const isBinary = /^(var)?binary/.test(type);
    const isLossy = isBinary || (/^((var)?char|enum|set)/.test(type) && constant!.value.includes('?'));
    if (rest.length > 0 || !isLossy) return clause;

    const hexOf = (value: string) => (isBinary ? `HEX(${value})` : utf8Hex(value));
    // MySQL's DEFAULT() needs a real row.
    const rows = this.writer.features.mariadb
      ? await this.query(
          `SELECT ${hexOf('DEFAULT(t.v)')} FROM (SELECT 1) one LEFT JOIN (${this.#noRows(column)}) t ON TRUE`,
        )
      : await this.#stored(column, ['DEFAULT'], hexOf('v'));
    const hex = rows?.[0]?.[0];
    if (typeof hex !== 'string') return clause;
    return { ...clause, text: `DEFAULT ${isBinary ? `X'${hex.toLowerCase()}'` : this.#quoted(hex)}` };
  }

  /** The members of an enum or a set, read back by their numbers. */
  async #members(column: ColumnDefinition, clause: Clause): Promise<Clause> {
    const kind = /^(enum|set)\(.*\?/s.exec(clause.text)?.[1];
    if (!kind) return clause;
    const printed = clause.text.match(/'([^']|'')*'/g)!;
    const numbers = printed.map((_, at) => String(kind === 'enum' ? at + 1 : 1n << BigInt(at)));
    const rows = await this.#stored(column, numbers, utf8Hex('v'));
    if (!rows) {
      await this.#refuseWideMembers(column);
      return clause;
    }
    const members = printed.map((member, at) => (member.includes('?') ? this.#quoted(String(rows[at]![0])) : member));
    return { ...clause, text: `${kind}(${members.join()})` };
  }

  /** A printed `?` is certainly one only in a character set that has no characters of four bytes. */
  async #refuseWideMembers({ name }: ColumnDefinition): Promise<void> {
    const { writer } = this;
    const [row] = await this.query(
      `${writer.catalog('columns', this.table, 'character_set_name')} AND column_name = ${writer.text(name)}`,
    );
    if (!/^(utf8mb4|utf16|utf32|gb18030)/.test(String(row?.[0]))) return;
    throw new UnsupportedError(
      `The server prints a member of ${writer.table(this.table)}.${writer.name(name)} with a "?", which may stand for another character. ` +
        'Reading it exactly takes a temporary table, which this user cannot create here. ' +
        'Grant CREATE TEMPORARY TABLES, on a server that is not read-only.',
    );
  }

  /** Puts values in a copy of the column, and reads them. A user who cannot create one gets nothing. */
  async #stored(column: ColumnDefinition, values: string[], read: string) {
    const { query } = this;
    try {
      await query(`CREATE TEMPORARY TABLE rerio_copy (${TEMPORARY_KEY}) ${this.#noRows(column)}`);
    } catch (error) {
      if (forbidsTemporaryTables(error)) return undefined;
      throw error;
    }
    try {
      await query(`INSERT INTO rerio_copy (v) VALUES ${values.map((value) => `(${value})`).join(', ')}`);
      return await query(`SELECT ${read} FROM rerio_copy ORDER BY rerio_key`);
    } finally {
      await query('DROP TEMPORARY TABLE rerio_copy');
    }
  }

  #noRows({ name }: ColumnDefinition): string {
    return `SELECT ${this.writer.name(name)} AS v FROM ${this.writer.table(this.table)} LIMIT 0`;
  }

  #quoted(hex: string): string {
    return this.writer.quoted(Buffer.from(hex, 'hex').toString());
  }
}

function utf8Hex(text: string): string {
  return `HEX(CONVERT(${text} USING utf8mb4))`;
}

/** No privilege, a read-only server or transaction, or a server that allows no CREATE … SELECT. */
export function forbidsTemporaryTables(error: unknown): boolean {
  return [1044, 1290, 1786, 1792].includes((error as { cause?: { errno?: number } }).cause?.errno ?? 0);
}
