import { QueryDefinitionError } from '../../errors.js';
import type { ValueField } from '../../model/definition/value-field.js';
import type { ModelMeta } from '../../model/model-meta.js';
import type { IndexHint, RowLock } from '../../sql/nodes.js';
import { typedValue } from '../../sql/terms/operands.js';
import { SAFE_INTEGER } from '../../sql/terms/result-types.js';
import { asTerm, type Term } from '../../sql/terms/term.js';
import { optionsOf } from '../../util/call-arguments.js';
import { describeValue } from '../../util/describe-value.js';
import type { QueryData } from '../query-data.js';
import { storedFields } from './paths.js';

export { optionsOf };

export function wholeNumber(value: unknown, least: number, user: string): number {
  if (Number.isSafeInteger(value) && (value as number) >= least) return value as number;
  const given = typeof value === 'number' ? '' : `, not ${describeValue(value)}`;
  throw new QueryDefinitionError(`${user} takes a whole number from ${least}${given}.`);
}

export function offsetTerm(rows: unknown): Term | undefined {
  return wholeNumber(rows, 0, 'offset()') === 0 ? undefined : typedValue(rows, SAFE_INTEGER);
}

/** Other libraries take a filter or options in such a place. To pass over it would widen a match without a word. */
export function assertNoExtraArguments(surplus: unknown, message: string): void {
  if (surplus !== undefined) throw new QueryDefinitionError(`${message}.`);
}

export function atLeastOne(items: readonly unknown[], user: string, what: string): readonly unknown[] {
  if (items.length > 0) return items;
  throw new QueryDefinitionError(`${user} needs at least one ${what}.`);
}

export function listOf(given: unknown, user: string): unknown[] {
  if (Array.isArray(given) || given instanceof Set) return [...given];
  throw new QueryDefinitionError(`${user} takes a list, not ${describeValue(given)}.`);
}

/** The model's own stored fields, from their names or references. */
export function ownFields({ meta }: QueryData, items: readonly unknown[], user: string): ValueField[] {
  const fields = items.flatMap((item) => {
    const term = asTerm(item);
    const use = term?.op === 'field' ? term.detail : undefined;
    const name = use && meta.definition.isKindOf(use.definition) ? use.name : item;
    if (typeof name === 'string') return storedFields(meta, name);
    throw new QueryDefinitionError(
      `${user} takes fields of ${meta.name} or their names. For other values, use values().`,
    );
  });
  return [...new Set(fields)];
}

/** The arguments of `select` and `omit`, which may also name virtual fields. */
export function chosenFields(data: QueryData, items: readonly unknown[], user: string) {
  const { fields } = data.meta.structure;
  const names = (field: ValueField, item: unknown) => !field.stored && item === field.name;
  const virtual = fields.filter((field) => items.some((item) => names(field, item)));
  const others = items.filter((item) => !virtual.some((field) => names(field, item)));
  return { stored: ownFields(data, others, user), virtual };
}

export function lockOf(mode: unknown, options: unknown): RowLock {
  if (mode !== 'update' && mode !== 'share') throw new QueryDefinitionError("lock() takes 'update' or 'share'.");
  const { skipLocked, noWait } = optionsOf(options, ['skipLocked', 'noWait'], 'lock()');
  if (skipLocked && noWait) throw new QueryDefinitionError('lock() takes skipLocked or noWait, not both.');
  return { mode, skipLocked: Boolean(skipLocked), noWait: Boolean(noWait) };
}

/** A field's name stands for the index on that field alone, whose own name is generated. */
function indexNamed({ table, layout }: ModelMeta, name: string): string {
  const column = layout.columns.get(name);
  const named = table.indexes.find((index) => index.name === name);
  return (named ?? table.indexes.find(({ columns }) => columns.length === 1 && columns[0] === column))?.name ?? name;
}

export function hintOf({ meta }: QueryData, kind: IndexHint['kind'], names: readonly unknown[]): IndexHint {
  const indexes = atLeastOne(names, `${kind}Index()`, 'name');
  if (indexes.every((name) => typeof name === 'string' && name !== '' && !name.includes('\0')))
    return { kind, indexes: indexes.map((name) => indexNamed(meta, name as string)) };
  throw new QueryDefinitionError(`${kind}Index() takes the names of indexes.`);
}
