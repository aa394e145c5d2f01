import {
  type ChangeOf,
  type Column,
  type DatabaseChange,
  type DatabaseSchema,
  enumKey,
  findColumn,
  type Guard,
  isObjectChange,
  isSchemaChange,
  type Schema,
  type SchemaChange,
  type Step,
  type Table,
  tableKey,
  tableLabel,
} from '@rerio/core/dialect';
import { isProbe } from './converter.js';
import { tablesAfter } from './table-states.js';
import type { MysqlWriter } from './writer.js';

/** A guard that belongs to a later step, and may be about another table. */
export interface EarlyGuard extends Guard {
  readonly early: true;
}

/**
 * No statement can be undone, so rows that do not fit are looked for as early as the question can be put: before the
 * first step, unless an earlier change makes or alters what it is about.
 */
export function guardEarly(
  writer: MysqlWriter,
  start: DatabaseSchema,
  changes: readonly DatabaseChange[],
  planned: readonly Step[],
): Step[] {
  const steps = [...planned];
  let schema = start;
  for (const [position, change] of changes.entries()) {
    const subjects = subjectsOf(schema.tables, change);
    schema = tablesAfter(schema, change);
    // A generated column follows others, and may be away for a while.
    const isComputed = ({ table, columns }: Subject) => columns.some((name) => findColumn(table, name)?.generated);
    if (subjects.length === 0 || subjects.some(isComputed)) continue;
    const ready = changes.findLastIndex(
      (each, at) => at < position && subjects.some(({ table, columns }) => shapes(each, table, columns)),
    );
    // An object may be created or dropped ahead of its turn.
    const first = steps.findIndex(
      (step) => step.change! > ready && (ready < 0 || !('object' in changes[step.change!]!)),
    );
    if (first < 0) continue;
    const [{ table, columns }] = subjects as [Subject];

    const own = planned.filter((step) => step.change === position).flatMap(({ guards = [] }) => guards);
    const isLast = planned.findLastIndex((step) => step.change === position) <= first;
    const guards = [
      ...own.filter((guard) => !guard.namesObjects && !isProbe(guard)),
      ...(isLast ? [] : duplicateGuards(writer, table, change, columns)),
    ];
    const present = steps[first]!.guards ?? [];
    const added = [...new Set(guards)].filter((guard) => !present.includes(guard));
    if (added.length === 0) continue;
    // A step of their own would count as a part of the change that is done, and bar the way back.
    const lead = steps[first]!.change === position ? '' : 'a later step would fail. ';
    const early = added.map((guard): EarlyGuard => ({ ...guard, message: lead + guard.message, early: true }));
    steps[first] = { ...steps[first]!, guards: [...present, ...early] };
  }
  return steps;
}

interface Subject {
  readonly table: Table;
  readonly columns: readonly string[];
}

function subjectsOf(schema: Schema, change: DatabaseChange): Subject[] {
  const having = (table: Table, counts: (column: Column) => boolean) => {
    const columns = table.columns.filter(counts).map(({ name }) => name);
    return columns.length > 0 ? [{ table, columns }] : [];
  };
  if (change.op === 'alterEnum')
    return [...schema.values()].flatMap((table) => having(table, (column) => isOf(column, change)));
  const table = 'table' in change ? schema.get(tableKey(change.table)) : undefined;
  if (!table) return [];
  if (!isSchemaChange(change)) return having(table, ({ generated }) => !generated);
  const columns = columnsOf(change);
  return columns ? [{ table, columns }] : [];
}

function isOf(column: Column, change: ChangeOf<'alterEnum'>): boolean {
  return column.enum !== undefined && enumKey(column.enum) === enumKey(change);
}

/** The columns whose values decide whether a change can be made. */
function columnsOf(change: SchemaChange): readonly string[] | undefined {
  switch (change.op) {
    case 'addColumn':
    case 'alterColumn':
      return [change.column.name];
    case 'setPrimaryKey':
      return change.columns.length > 0 ? change.columns : undefined;
    case 'addIndex':
      return change.index.unique && !change.index.keys ? change.index.columns : undefined;
    case 'createTable':
    case 'dropTable':
    case 'renameTable':
    case 'setTableComment':
    case 'dropColumn':
    case 'renameColumn':
    case 'dropIndex':
    case 'renameIndex':
    case 'addForeignKey':
    case 'dropForeignKey':
    case 'renameForeignKey':
    case 'addCheck':
    case 'dropCheck':
    case 'renameCheck':
      return undefined;
  }
}

/** Whether a change makes or alters one of the columns. */
function shapes(change: DatabaseChange, table: Table, columns: readonly string[]): boolean {
  if (change.op === 'alterEnum')
    return table.columns.some((column) => columns.includes(column.name) && isOf(column, change));
  if (isObjectChange(change)) return false;
  if (tableKey(change.op === 'renameTable' ? change.to : change.table) !== tableKey(table)) return false;
  switch (change.op) {
    case 'createTable':
    case 'renameTable':
    case 'setTableOptions':
      return true;
    case 'addColumn':
    case 'alterColumn':
      return columns.includes(change.column.name);
    case 'renameColumn':
      return columns.includes(change.to);
    case 'dropTable':
    case 'setTableComment':
    case 'dropColumn':
    case 'setPrimaryKey':
    case 'addIndex':
    case 'dropIndex':
    case 'renameIndex':
    case 'addForeignKey':
    case 'dropForeignKey':
    case 'renameForeignKey':
    case 'addCheck':
    case 'dropCheck':
    case 'renameCheck':
      return false;
  }
}

function duplicateGuards(
  writer: MysqlWriter,
  table: Table,
  change: DatabaseChange,
  columns: readonly string[],
): Guard[] {
  // GROUP BY looks only at the start of long values.
  if ((change.op !== 'setPrimaryKey' && change.op !== 'addIndex') || writer.isTooLong(table, columns)) return [];
  const names = columns.map((name) => writer.name(name));
  const filled = names.map((name) => `${name} IS NOT NULL`).join(' AND ');
  return [
    {
      query: `SELECT 1 FROM ${writer.table(table)} WHERE ${filled} GROUP BY ${names.join(', ')} HAVING COUNT(*) > 1 LIMIT 1`,
      message: `Some rows have the same values in ${tableLabel(table)} (${columns.join(', ')}). Remove the duplicates first`,
    },
  ];
}
