import {
  type ColumnDefinition,
  editColumn,
  findClause,
  MigrationError,
  type Table,
  type TableDefinition,
  tableLabel,
} from '@rerio/core/dialect';
import { redefineAction } from './column-planner.js';
import type { Redefinition } from './deferred-action.js';
import { isJsonInMariadb } from './introspect-column.js';
import { OTHER_CLAUSES } from './introspect-whole.js';
import type { MysqlWriter } from './writer.js';

/** The MODIFY or CHANGE for a column that keeps what else the database has on it: ON UPDATE, a character set, a check. */
export function liveRedefinition(
  writer: MysqlWriter,
  table: Table,
  live: TableDefinition,
  change: Redefinition,
): string {
  const { name, before, after } = change;
  const column = live.columns.find((each) => each.name.toLowerCase() === name.toLowerCase());
  if (!column) throw new MigrationError(`The database has no column ${tableLabel(table)}.${name}. Run rerio check.`);
  const stale: string[] = [];
  // The server prints DEFAULT NULL where there is none.
  if (findClause(column, 'DEFAULT')?.text === 'DEFAULT NULL') stale.push('DEFAULT');
  // MySQL prints a collation that comes from the table too, and would take it back as the column's own.
  const collation = column.clauses.filter(({ kind }) => kind === 'COLLATE').map(({ text }) => text);
  if (collation.join() === `COLLATE ${/ COLLATE=(\w+)/.exec(live.options)?.[1]}` && !after.COLLATE)
    stale.push('COLLATE');
  if (before.TYPE !== after.TYPE) {
    const isJson = isJsonInMariadb(column) && /^json/i.test(before.TYPE!);
    if (isJson || !/char|text|^enum|^set/i.test(after.TYPE!)) stale.push('COLLATE');
    if (isJson) stale.push('CHECK');
    if (!/^(datetime|timestamp)/i.test(after.TYPE!)) stale.push('ON');
    if (after.DEFAULT) stale.push('DEFAULT');
  }
  if (before.GENERATED !== after.GENERATED) stale.push('NULL');
  if (before.OTHER !== after.OTHER) stale.push(...OTHER_CLAUSES);
  // ON UPDATE must have the column's own number of decimals.
  const digits = /\(\d\)/.exec(after.TYPE!)?.[0] ?? '()';
  const clauses = column.clauses.map((clause) =>
    clause.kind === 'ON' && before.TYPE !== after.TYPE
      ? { ...clause, text: `ON UPDATE CURRENT_TIMESTAMP${digits}` }
      : clause,
  );
  // A column's check has to come last.
  return redefineAction(
    writer,
    change,
    editColumn({ ...column, clauses }, before, { ...after, CHECK: undefined }, stale),
  );
}

export function withoutCheck(writer: MysqlWriter, column: ColumnDefinition): string {
  return `MODIFY COLUMN ${writer.name(column.name)} ${editColumn(column, {}, {}, ['CHECK'])}`;
}
