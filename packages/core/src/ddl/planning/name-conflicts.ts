import type { SchemaChange } from '../../schema/change.js';
import { effectOf } from '../../schema/change-effect.js';
import { type Schema, splitTableName, tableKey } from '../../schema/schema.js';
import { nameOfTable, type Table } from '../../schema/table.js';

const DROPS = { indexes: 'dropIndex', foreignKeys: 'dropForeignKey', checks: 'dropCheck' } as const;

type NamedMembers = keyof typeof DROPS;

/**
 * Engines want some names to be unique in a whole schema. Where a change takes one that another table holds only until
 * later in the run, as when two tables swap names, these drops free it. Names that stay shared are left to the engine.
 */
export class NameConflicts {
  /** Every name that a table has had, which saves looking for the holders of a new one. */
  readonly #seen = new Set<string>();

  constructor(
    start: Schema,
    private readonly goal: Schema,
  ) {
    for (const table of start.values()) for (const [, name] of namesOf(table)) this.#seen.add(name);
  }

  avoiding(change: SchemaChange, schema: Schema): SchemaChange[] {
    const place = effectOf(change).newTable ?? change.table;
    const holders = (among: Schema, members: NamedMembers, name: string) =>
      [...among.values()].filter(
        (table) => table.schema === splitTableName(place).schema && table[members].some((each) => each.name === name),
      );
    return namesTakenBy(change, schema).flatMap(([members, name]) => {
      const isNew = !this.#seen.has(name);
      this.#seen.add(name);
      if (isNew) return [];
      const others = holders(schema, members, name).filter((table) => tableKey(table) !== tableKey(change.table));
      if (others.length === 0 || holders(this.goal, members, name).length > 1) return [];
      return others.map((table): SchemaChange => ({ op: DROPS[members], table: nameOfTable(table), name }));
    });
  }
}

function namesOf(table: Table): [NamedMembers, string][] {
  return (Object.keys(DROPS) as NamedMembers[]).flatMap((members) =>
    table[members].map(({ name }): [NamedMembers, string] => [members, name]),
  );
}

function namesTakenBy(change: SchemaChange, schema: Schema): [NamedMembers, string][] {
  switch (change.op) {
    case 'createTable':
      return namesOf(change.table);
    case 'renameTable': {
      const table = schema.get(tableKey(change.table))!;
      return table.schema === splitTableName(change.to).schema ? [] : namesOf(table);
    }
    case 'addIndex':
      return [['indexes', change.index.name]];
    case 'addForeignKey':
      return [['foreignKeys', change.foreignKey.name]];
    case 'addCheck':
      return [['checks', change.check.name]];
    case 'renameIndex':
      return [['indexes', change.to]];
    case 'renameForeignKey':
      return [['foreignKeys', change.to]];
    case 'renameCheck':
      return [['checks', change.to]];
    case 'dropTable':
    case 'setTableComment':
    case 'addColumn':
    case 'dropColumn':
    case 'renameColumn':
    case 'alterColumn':
    case 'setPrimaryKey':
    case 'dropIndex':
    case 'dropForeignKey':
    case 'dropCheck':
      return [];
  }
}
