import type { SchemaChange } from './change.js';
import { changeTable, refuse, type TableChange } from './change-table.js';
import { referencesTo, type Schema, splitTableName, tableKey, tableLabel } from './schema.js';
import { type ForeignKeyConstraint, nameOfTable, type Table } from './table.js';

type MutableSchema = Map<string, Table>;
type Reference = ForeignKeyConstraint['references'];

/**
 * The schema after a change. Renames carry over to indexes, checks and foreign keys, which keep their own names.
 * Nothing is dropped by the way: what uses a column or a table must go first. A foreign key may refer to a table
 * that is not in the schema.
 *
 * @throws MigrationError where the change does not fit the schema.
 */
export function applyChange(schema: Schema, change: SchemaChange): Schema {
  return applyChanges(schema, [change]);
}

/** `applyChange` for each in turn, with one copy of the schema for all. */
export function applyChanges(schema: Schema, changes: Iterable<SchemaChange>): Schema {
  const draft = new Map(schema);
  for (const change of changes) applyInPlace(draft, change);
  return draft;
}

export function applyInPlace(draft: MutableSchema, change: SchemaChange): void {
  const key = tableKey(change.table);
  const table = draft.get(key);
  if (change.op === 'createTable') {
    if (table) refuse(change, 'it already exists');
    verifyMembers(change.table);
    draft.set(key, change.table);
    return;
  }
  if (!table) refuse(change, `there is no table ${tableLabel(change.table)}`);

  if (change.op === 'dropTable') {
    draft.delete(key);
    refuseIfReferenced(draft, change, () => true);
  } else if (change.op === 'renameTable') {
    if (draft.has(tableKey(change.to))) refuse(change, 'a table of that name already exists');
    const { schema: _, ...rest } = table;
    draft.delete(key);
    draft.set(tableKey(change.to), { ...rest, ...splitTableName(change.to) });
    redirect(draft, key, (reference) => ({ ...reference, table: change.to }));
  } else {
    draft.set(key, changeTable(table, change));
    followInOtherTables(draft, change);
  }
}

function followInOtherTables(draft: MutableSchema, change: TableChange): void {
  switch (change.op) {
    case 'dropColumn':
      refuseIfReferenced(draft, change, (reference) => reference.columns.includes(change.name));
      break;
    case 'renameColumn':
      redirect(draft, tableKey(change.table), (reference) => ({
        ...reference,
        columns: reference.columns.map((name) => (name === change.name ? change.to : name)),
      }));
      break;
    case 'setTableComment':
    case 'addColumn':
    case 'alterColumn':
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
      break;
    default:
      change satisfies never;
  }
}

/** A new table's members pass the same tests as if they were added one by one. */
function verifyMembers(table: Table): void {
  const name = nameOfTable(table);
  if (table.columns.length === 0) refuse({ op: 'createTable', table }, 'it has no columns');
  const additions: TableChange[] = [
    ...table.columns.map((column) => ({ op: 'addColumn' as const, table: name, column })),
    { op: 'setPrimaryKey', table: name, columns: table.primaryKey },
    ...table.indexes.map((index) => ({ op: 'addIndex' as const, table: name, index })),
    ...table.foreignKeys.map((foreignKey) => ({ op: 'addForeignKey' as const, table: name, foreignKey })),
    ...table.checks.map((check) => ({ op: 'addCheck' as const, table: name, check })),
  ];
  additions.reduce(changeTable, { ...table, columns: [], indexes: [], foreignKeys: [], checks: [] });
}

function refuseIfReferenced(
  draft: MutableSchema,
  change: SchemaChange,
  counts: (reference: Reference) => boolean,
): void {
  const user = referencesTo(draft, change.table).find(({ foreignKey }) => counts(foreignKey.references));
  if (!user) return;
  const culprit = `the foreign key ${user.foreignKey.name} of ${tableLabel(user.table)}`;
  refuse(change, `${culprit} refers to it, and must be dropped first`);
}

function redirect(draft: MutableSchema, target: string, update: (reference: Reference) => Reference): void {
  const pointsThere = (foreignKey: ForeignKeyConstraint) => tableKey(foreignKey.references.table) === target;
  for (const [key, table] of draft) {
    if (!table.foreignKeys.some(pointsThere)) continue;
    const foreignKeys = table.foreignKeys.map((each) =>
      pointsThere(each) ? { ...each, references: update(each.references) } : each,
    );
    draft.set(key, { ...table, foreignKeys });
  }
}
