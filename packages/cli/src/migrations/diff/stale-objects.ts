import { MigrationError } from '@rerio/core';
import {
  type DatabaseChange,
  type DatabaseSchema,
  followRename,
  isSchemaChange,
  NeutralGraph,
  namesInSql,
  objectKey,
  objectLabel,
  type SchemaObject,
  splitTableName,
  tableKey,
  tableLabel,
  textsOf,
} from '@rerio/core/tooling';
import { placeOf } from './diff-objects.js';

/**
 * Refuses an object whose SQL is unchanged, and still names a table or a column that is renamed or dropped. Some
 * engines would follow a rename and some would break, but none could create the object from that text again.
 */
export function refuseStaleObjects(
  start: DatabaseSchema,
  changes: readonly DatabaseChange[],
  wanted: DatabaseSchema,
): void {
  const removals = changes.filter(isSchemaChange).filter(({ op }) => /^(drop|rename)(Table|Column)$/.test(op));
  if (removals.length === 0 || start.objects.size === 0) return;
  const graph = new NeutralGraph(start);
  const names = new Set([...wanted.tables.values(), ...wanted.objects.values()].map(placeOf));
  const successorOf = (object: SchemaObject) => wanted.objects.get(objectKey(removals.reduce(followRename, object)));
  const unchangedNames = (object: SchemaObject) => {
    const successor = successorOf(object);
    const kept = Object.entries(textsOf(object)).filter(
      ([dialect, sql]) => successor && textsOf(successor)[dialect] === sql,
    );
    return kept.flatMap(([, sql]) => namesInSql(sql, object));
  };

  for (const [key, object] of start.objects) {
    const successor = successorOf(object);
    if (!successor) continue;
    const needs = graph.needsOf(key);
    for (const need of needs.tables.filter(({ isSure }) => isSure)) {
      let table = need.table;
      const original = splitTableName(table).name.toLowerCase();
      for (const change of removals) {
        if (tableKey(change.table) !== tableKey(table)) continue;
        if (change.op === 'dropTable' || change.op === 'renameTable') {
          const isGone = tableKey(table) === tableKey(need.table) && !names.has(placeOf(splitTableName(table)));
          if (isGone && unchangedNames(object).some(({ name }) => name === original)) {
            refuse(
              object,
              `the table ${tableLabel(table)}`,
              change.op === 'renameTable' ? tableLabel(change.to) : undefined,
            );
          }
          if (change.op === 'renameTable') table = change.to;
        } else if (change.op === 'dropColumn' || change.op === 'renameColumn') {
          if (wanted.tables.get(tableKey(table))?.columns.some(({ name }) => name === change.name)) continue;
          const to = change.op === 'renameColumn' ? change.to : undefined;
          const column = change.name.toLowerCase();
          const listed = successor.uses?.flatMap((used) =>
            'table' in used && tableKey(used.table) === tableKey(table) ? [used.columns] : [],
          )[0];
          const mayUse = !listed || need.columns?.includes(change.name) || (to !== undefined && listed.includes(to));
          const label = `the column ${tableLabel(table)}.${change.name}`;
          if (mayUse && unchangedNames(object).some(({ name, role }) => name === column && role !== 'relation'))
            refuse(object, label, to);
          // A trigger's function has the row, and need not name the table.
          const isOwner = object.on !== undefined && tableKey(object.on) === tableKey(need.table);
          for (const called of isOwner ? [...needs.objects.keys()].map((each) => start.objects.get(each)!) : []) {
            const isOfRow = ({ name, qualifier = '' }: { name: string; qualifier?: string }) =>
              name === column && /^(new|old)$/.test(qualifier);
            if (called.kind === 'function' && unchangedNames(called).some(isOfRow)) refuse(called, label, to);
          }
        }
      }
    }
  }
}

function refuse(object: SchemaObject, what: string, successor: string | undefined): never {
  const fate =
    successor === undefined
      ? 'is gone from the models. Change or remove it'
      : `is renamed to ${successor}. Write the new name there`;
  throw new MigrationError(
    `The SQL of the ${objectLabel(object)} names ${what}, which ${fate}. ` +
      'If that word means something else, change the SQL in any way, such as by a comment.',
  );
}
