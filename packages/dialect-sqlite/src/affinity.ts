import { forDialect, type ValueType } from '@rerio/core/dialect';

export type Affinity = 'integer' | 'text' | 'blob' | 'real' | 'numeric';

/** What SQLite makes of values in a column, by its rules for the declared type. */
export function affinityOf(declared: string): Affinity {
  if (/int/i.test(declared)) return 'integer';
  if (/char|clob|text/i.test(declared)) return 'text';
  if (/blob|^$|^any$/i.test(declared)) return 'blob';
  return /real|floa|doub/i.test(declared) ? 'real' : 'numeric';
}

/** The affinity of a column that was made elsewhere; `undefined` for one of Rerio's own. */
export function declaredAffinity(type: ValueType | undefined): Affinity | undefined {
  const declared = forDialect(type?.sqlType, 'sqlite')?.trim();
  return declared === undefined ? undefined : affinityOf(declared);
}

/** Whether the column turns text that looks like a number into one. */
export function takesNumbers(type: ValueType | undefined): boolean {
  const affinity = declaredAffinity(type);
  return affinity === 'integer' || affinity === 'real' || affinity === 'numeric';
}
