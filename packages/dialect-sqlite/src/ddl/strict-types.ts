import type { ColumnType } from '@rerio/core/dialect';

/** For the kinds whose usual type, such as `date`, has numeric affinity. */
const STORED_AS: Partial<Record<ColumnType['kind'], string>> = {
  tinyInt: 'int',
  smallInt: 'int',
  int: 'int',
  bigInt: 'int',
  boolean: 'int',
  float: 'real',
  decimal: 'real',
  binary: 'blob',
  custom: 'any',
};

export function isStrictTable(options: string): boolean {
  return /\bSTRICT\b/i.test(options);
}

export function isStrictType(declared: string): boolean {
  return /^(int|integer|real|text|blob|any)$/i.test(declared);
}

/** The type that holds the same values in a STRICT table. It is never `integer`, which makes a key the row id. */
export function strictType(affinity: string, { kind }: ColumnType): string {
  if (affinity === 'numeric') return STORED_AS[kind] ?? 'text';
  return affinity === 'integer' ? 'int' : affinity;
}
