import {
  applyChange,
  findColumn,
  type Guard,
  type Schema,
  type SchemaChange,
  type Step,
  type Table,
  tableKey,
  tableLabel,
} from '@rerio/core/dialect';
import { isProbe } from './converter.js';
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
  start: Schema,
  changes: readonly SchemaChange[],
  planned: readonly Step[],
): Step[] {
  const steps = [...planned];
  let schema = start;
  for (const [position, change] of changes.entries()) {
    const table = schema.get(tableKey(change.table));
    schema = applyChange(schema, change);
    const columns = columnsOf(change);
    // A generated column follows others, and may be away for a while.
    if (!table || !columns || columns.some((name) => findColumn(table, name)?.generated)) continue;
    const ready = changes.findLastIndex((each, at) => at < position && shapes(each, table, columns));
    const first = steps.findIndex((step) => step.change! > ready);
    if (first < 0) continue;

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

/** The columns whose values decide whether a change can be made. */
function columnsOf(change: SchemaChange): readonly string[] | undefined {
  switch (change.op) {
    case 'addColumn':
    case 'alterColumn':
      return [change.column.name];
    case 'setPrimaryKey':
      return change.columns.length > 0 ? change.columns : undefined;
    case 'addIndex':
      return change.index.unique ? change.index.columns : undefined;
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
function shapes(change: SchemaChange, table: Table, columns: readonly string[]): boolean {
  if (tableKey(change.op === 'renameTable' ? change.to : change.table) !== tableKey(table)) return false;
  switch (change.op) {
    case 'createTable':
    case 'renameTable':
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

function duplicateGuards(writer: MysqlWriter, table: Table, change: SchemaChange, columns: readonly string[]): Guard[] {
  // GROUP BY looks only at the start of long values.
  if ('column' in change || writer.isTooLong(table, columns)) return [];
  const names = columns.map((name) => writer.name(name));
  const filled = names.map((name) => `${name} IS NOT NULL`).join(' AND ');
  return [
    {
      query: `SELECT 1 FROM ${writer.table(table)} WHERE ${filled} GROUP BY ${names.join(', ')} HAVING COUNT(*) > 1 LIMIT 1`,
      message: `Some rows have the same values in ${tableLabel(table)} (${columns.join(', ')}). Remove the duplicates first`,
    },
  ];
}
