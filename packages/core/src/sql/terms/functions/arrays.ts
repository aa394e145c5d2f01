import { QueryDefinitionError } from '../../../errors.js';
import type { ColumnType } from '../../../schema/column-type.js';
import { describeValue } from '../../../util/describe-value.js';
import { checked, fieldValue, storedOperand } from '../operands.js';
import { BOOLEAN, type Term } from '../term.js';
import type { SourceField } from '../term-details.js';
import { call, ofFamily } from './call.js';

const BITS: Readonly<Partial<Record<ColumnType['kind'], number>>> = { tinyInt: 16, smallInt: 16, int: 32, bigInt: 64 };

/** The field whose kind checks the items. */
function arrayField(item: Term, user: string): SourceField {
  const { domain } = ofFamily(item, ['array'], user, 'an array');
  if (domain?.kind.name === 'array') return domain;
  throw new QueryDefinitionError(`${user} needs a field.array().`);
}

/** The stored forms of items to look for, without the numbers that the engine would refuse as out of range. */
function soughtIn(domain: SourceField, items: readonly unknown[], user: string): unknown[] {
  const { of } = domain.type as ColumnType & { kind: 'array' };
  if (of.kind === 'json') throw new QueryDefinitionError(`${user} cannot compare JSON items. Use a field.json().`);
  const bits = BITS[of.kind];
  const fits = (item: unknown) => BigInt.asIntN(bits!, BigInt(item as number)) === BigInt(item as number);
  return (storedOperand(items, domain) as unknown[]).filter((item) => item === null || !bits || fits(item));
}

export function containsItems(item: Term, name: 'containsAll' | 'containsAny', list: unknown): Term {
  const domain = arrayField(item, `${name}()`);
  if (!Array.isArray(list) && !(list instanceof Set)) {
    throw new QueryDefinitionError(`${name}() needs a list, not ${describeValue(list)}.`);
  }
  const items = [...list];
  if (items.includes(null)) throw new QueryDefinitionError(`${name}() cannot look for null. Leave it out.`);
  const sought = soughtIn(domain, items, `${name}()`);
  const isHopeless = name === 'containsAll' && sought.length < items.length;
  return call(isHopeless ? 'containsAny' : name, [item, fieldValue(isHopeless ? [] : sought, domain)], BOOLEAN);
}

export function append(item: Term, items: readonly unknown[]): Term {
  const domain = arrayField(item, 'append()');
  const stored = storedOperand(checked(domain.kind.accept!(items), domain), domain);
  return call('append', [item, fieldValue(stored, domain)], item.type, {}, domain);
}

export function without(item: Term, items: readonly unknown[]): Term {
  const domain = arrayField(item, 'without()');
  return call('without', [item, fieldValue(soughtIn(domain, items, 'without()'), domain)], item.type, {}, domain);
}
