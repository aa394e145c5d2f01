export const int = { kind: 'int' };
export const bigInt = { kind: 'bigInt' };
export const text = { kind: 'text' };
export const string = (maxLength) => ({ kind: 'string', maxLength });
export const decimal = (precision, scale) => ({ kind: 'decimal', precision, scale });

/** A table with an `id` that counts, and these columns after it. */
export function table(name, columns, rest = {}) {
  const id = { name: 'id', type: bigInt, autoIncrement: true };
  return { name, columns: [id, ...columns], primaryKey: ['id'], indexes: [], foreignKeys: [], checks: [], ...rest };
}

export function foreignKey(name, column, target, onDelete = 'restrict') {
  return { name, columns: [column], references: { table: target, columns: ['id'] }, onDelete, onUpdate: 'restrict' };
}

export const create = (...tables) => tables.map((each) => ({ op: 'createTable', table: each }));
