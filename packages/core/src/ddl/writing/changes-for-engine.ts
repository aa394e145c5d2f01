import { UnsupportedError } from '../../errors.js';
import type { DatabaseChange } from '../../schema/change.js';
import { DatabaseDraft, optionsOf } from '../../schema/database-draft.js';
import { describeChange } from '../../schema/describe-change.js';
import type { DatabaseSchema } from '../../schema/object.js';
import { sameData } from '../../schema/same-data.js';
import { schemaOf, tableKey, tableLabel } from '../../schema/schema.js';
import type { Table } from '../../schema/table.js';
import { type Engine, forEngine } from './table-features.js';

/**
 * A run of changes as one engine sees it; see `forEngine`. `origins` has, for each change that is left, its position
 * among those given.
 */
export function changesForEngine(
  schema: DatabaseSchema,
  changes: readonly DatabaseChange[],
  engine: Engine,
): { schema: DatabaseSchema; changes: DatabaseChange[]; origins: number[] } {
  const adapt = (table: Table, action: () => string) => {
    try {
      return forEngine(table, engine);
    } catch (cause) {
      if (!(cause instanceof UnsupportedError)) throw cause;
      throw new UnsupportedError(`Cannot ${action()}: ${cause.message}.`, { cause });
    }
  };
  const tables = schemaOf(Array.from(schema.tables.values(), (each) => adapt(each, () => `use ${tableLabel(each)}`)));
  const result = {
    schema: { tables, objects: schema.objects },
    changes: [] as DatabaseChange[],
    origins: [] as number[],
  };
  const draft = new DatabaseDraft(schema);
  for (const [origin, change] of changes.entries()) {
    const current = () => ('table' in change ? draft.tables.get(tableKey(change.table)) : undefined);
    const before = current();
    draft.apply(change);
    const side = (table: Table | undefined) => () => adapt(table!, () => describeChange(change));
    for (const own of adaptChange(change, side(before), side(current()))) {
      result.changes.push(own);
      result.origins.push(origin);
    }
  }
  return result;
}

/** A change that needs nothing taken out is not copied, since a planner may look it up among those that it was given. */
function adaptChange(change: DatabaseChange, before: () => Table, after: () => Table): DatabaseChange[] {
  const named = <T extends { readonly name: string }>(members: readonly T[], name: string) =>
    members.find((member) => member.name === name);
  const having = <T extends object>(name: string, given: T, own: T | undefined) =>
    own === undefined ? [] : [own === given ? change : { ...change, [name]: own }];
  switch (change.op) {
    case 'createTable':
      return having('table', change.table, after());
    case 'addColumn':
    case 'alterColumn':
      return having('column', change.column, named(after().columns, change.column.name));
    case 'addIndex':
      return having('index', change.index, named(after().indexes, change.index.name));
    case 'addForeignKey':
      return having('foreignKey', change.foreignKey, named(after().foreignKeys, change.foreignKey.name));
    case 'addCheck':
      return having('check', change.check, named(after().checks, change.check.name));
    case 'dropIndex':
    case 'renameIndex':
      return named(before().indexes, change.name) ? [change] : [];
    case 'dropCheck':
    case 'renameCheck':
      return named(before().checks, change.name) ? [change] : [];
    case 'setTableOptions': {
      const [old, next] = [before(), after()];
      const { op, table } = change;
      const heirs = next.columns.filter((column, at) => !sameData(column, old.columns[at]));
      return [
        ...(sameData(optionsOf(old), optionsOf(next)) ? [] : [{ op, table, ...optionsOf(next) }]),
        ...heirs.map((column): DatabaseChange => ({ op: 'alterColumn', table, column })),
      ];
    }
    case 'dropTable':
    case 'renameTable':
    case 'setTableComment':
    case 'dropColumn':
    case 'renameColumn':
    case 'setPrimaryKey':
    case 'dropForeignKey':
    case 'renameForeignKey':
    case 'createObject':
    case 'replaceObject':
    case 'dropObject':
    case 'alterEnum':
      return [change];
  }
}
