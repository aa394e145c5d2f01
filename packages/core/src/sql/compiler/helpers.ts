import { forDialect, type ValueType } from '../../schema/column-type.js';
import type { ColumnNode, JsonStep } from '../nodes.js';

/** Rounds a list's length up to a power of two, so that few plans serve all lengths. Past `most`, `Infinity`. */
export function paddedCapacity(length: number, most: number): number {
  return length > most ? Number.POSITIVE_INFINITY : 2 ** Math.ceil(Math.log2(length));
}

/** A path in SQL/JSON's own language, such as `$."a"[0]`. Every key is quoted, so its dots and quotes stay text. */
export function jsonPathText(path: readonly JsonStep[]): string {
  return `$${path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${JSON.stringify(step)}`)).join('')}`;
}

/** Whether an engine with no array type stores this as JSON text. */
export function isStoredAsJson(type: ValueType | undefined): boolean {
  return type?.kind === 'json' || type?.kind === 'array';
}

/** Whether the field or its model gives a column another collation than the database's. */
export function hasOwnCollation({ collated, tableCollation }: ColumnNode, dialect: string): boolean {
  return collated === true || forDialect(tableCollation, dialect) !== undefined;
}
