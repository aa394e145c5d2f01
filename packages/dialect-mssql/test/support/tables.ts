import { mssql } from '@rerio/dialect-mssql';

export const planner = await mssql(undefined).schema.planner();

export const id = { name: 'id', type: { kind: 'bigInt' }, autoIncrement: true };
export const string = (maxLength) => ({ kind: 'string', maxLength });

export function table(name, columns = [], more = {}) {
  return { name, columns: [id, ...columns], primaryKey: ['id'], indexes: [], foreignKeys: [], checks: [], ...more };
}

/** A table with a foreign key for each `[column, target, onDelete]`. */
export function child(name, ...links) {
  const columns = links.map(([column]) => ({ name: column, type: { kind: 'bigInt' }, nullable: true }));
  const foreignKeys = links.map(([column, target, onDelete]) => ({
    name: `${name}_${column}_fkey`,
    columns: [column],
    references: { table: target, columns: ['id'] },
    onDelete,
    onUpdate: 'restrict',
  }));
  return table(name, columns, { foreignKeys });
}

export const create = (...tables) => tables.map((each) => ({ op: 'createTable', table: each }));
export const plan = (tables, changes) => planner.plan(new Map(tables.map((each) => [each.name, each])), changes);

/** All the SQL of a plan, in the order in which it runs. */
export function sqlOf(tables, changes) {
  return plan(tables, changes).flatMap(({ guards = [], statements }) => [
    ...guards.map(({ query }) => query),
    ...statements,
  ]);
}
