import type { ColumnType } from '@rerio/core/dialect';

/** In place of a type that has numeric affinity, such as `date`. */
const STORED_AS: Record<ColumnType['kind'], string> = {
  tinyInt: 'int',
  smallInt: 'int',
  int: 'int',
  bigInt: 'int',
  boolean: 'int',
  float: 'real',
  decimal: 'real',
  string: 'text',
  text: 'text',
  uuid: 'text',
  date: 'text',
  time: 'text',
  dateTime: 'text',
  json: 'text',
  array: 'text',
  binary: 'blob',
  custom: 'any',
};

export function isStrictTable(options: string): boolean {
  return /\bSTRICT\b/i.test(options);
}

export function hasNoRowId(options: string): boolean {
  return /\bWITHOUT\b/i.test(options);
}

export function isStrictType(declared: string): boolean {
  return /^(int|integer|real|text|blob|any)$/i.test(declared);
}

/** The type that holds the same values in a STRICT table. It is never `integer`, which makes a key the row id. */
export function strictType(affinity: string, { kind }: ColumnType): string {
  if (affinity === 'numeric') return STORED_AS[kind];
  return affinity === 'integer' ? 'int' : affinity;
}
