import type { Row } from '../../../dialect/driver.js';
import type { ValueField } from '../../../model/definition/value-field.js';
import { storedReader } from '../../../model/instance/column-reader.js';
import { isIntegerType } from '../../../schema/column-type.js';
import type { SortKey } from '../../../sql/expressions/term-expression.js';
import type { TypeMapping } from '../../../sql/type-mapping.js';

// A write gives its rows back in no order. Where it can, the process restores the query's.

/** Besides integers, the kinds whose stored forms sort here as on every server. Text follows a collation. */
const SORTED_KINDS: readonly string[] = ['float', 'boolean', 'date', 'time', 'dateTime'];

/**
 * The field behind each key of the order, provided that all can be compared here.
 * @param changed The fields that the write sets. The order is that of their old values, which are gone.
 */
export function sortedFields(
  order: readonly SortKey[],
  stored: readonly ValueField[],
  changed: readonly ValueField[],
): ValueField[] | undefined {
  const fields = order.map(({ term }) => stored.find((field) => field.term.tag === term.tag && term.op === 'field'));
  const sorts = (field: ValueField | undefined): field is ValueField =>
    field !== undefined &&
    !changed.includes(field) &&
    !field.generated &&
    field.type.sqlType === undefined &&
    (isIntegerType(field.type) || SORTED_KINDS.includes(field.type.kind));
  return fields.every(sorts) ? fields : undefined;
}

/** @param columns The fields whose values start each row. They include `fields`, which `sortedFields` gave. */
export function sortRows(
  rows: readonly Row[],
  order: readonly SortKey[],
  fields: readonly ValueField[],
  columns: readonly ValueField[],
  types: TypeMapping,
): Row[] {
  const readers = fields.map((field) => {
    const [read, place] = [storedReader(types, field.term), columns.indexOf(field)];
    return (row: Row) => read(row[place]) as number | null;
  });
  const keyed = rows.map((row) => ({ row, values: readers.map((read) => read(row)) }));
  keyed.sort((one, other) => {
    for (const [index, key] of order.entries()) {
      const sign = compareBy(key, one.values[index]!, other.values[index]!);
      if (sign !== 0) return sign;
    }
    return 0;
  });
  return keyed.map(({ row }) => row);
}

function compareBy({ descending, nulls }: SortKey, one: number | null, other: number | null): number {
  if (one === null || other === null) {
    const nullsFirst = nulls ? nulls === 'first' : !descending;
    return (Number(other === null) - Number(one === null)) * (nullsFirst ? 1 : -1);
  }
  return (Number(one > other) - Number(one < other)) * (descending ? -1 : 1);
}
