import type { PerDialect } from '../schema/column-type.js';
import type { Clauses, Deferral } from '../schema/table.js';
import { isPlainObject } from '../util/objects.js';
import { badOption, type GivenOptions } from './kinds/kind.js';

// Each gives an option in the form that a schema holds, and `undefined` where it is off.

export const isText = (value: unknown): value is string =>
  typeof value === 'string' && value !== '' && !value.includes('\0');

export function textOption(options: GivenOptions, name: string): string | undefined {
  const value = options[name];
  return value === undefined || isText(value) ? value : badOption(`${name} must be text`);
}

export function flagOption(options: GivenOptions, name: string): true | undefined {
  const value = options[name];
  if (value !== undefined && typeof value !== 'boolean') badOption(`${name} must be true or false`);
  return value === true || undefined;
}

export function choiceOption<const Choice extends string>(
  options: GivenOptions,
  name: string,
  choices: readonly Choice[],
): Choice | undefined {
  const value = options[name];
  if (value === undefined || choices.includes(value as Choice)) return value as Choice | undefined;
  return badOption(`${name} must be ${choices.map((choice) => `'${choice}'`).join(' or ')}`);
}

export function deferrableOption(options: GivenOptions): Deferral | undefined {
  return choiceOption(options, 'deferrable', ['immediate', 'deferred']);
}

export function perDialectOption(options: GivenOptions, name: string): PerDialect<string> | undefined {
  const value = options[name];
  if (value === undefined || isText(value)) return value;
  if (!isPlainObject(value) || !Object.values(value).every(isText))
    return badOption(`${name} must be text, or text for each dialect`);
  return Object.keys(value).length > 0 ? (value as PerDialect<string>) : undefined;
}

export function clausesOption(options: GivenOptions): Clauses | undefined {
  if (options.clauses !== undefined && !isPlainObject(options.clauses))
    badOption("clauses must be text for each dialect, as in clauses: { mysql: '…' }");
  return perDialectOption(options, 'clauses') as Clauses | undefined;
}

/** Their order means nothing, so it is fixed. */
export function onlyOption({ only }: GivenOptions): string[] | undefined {
  if (only === undefined) return undefined;
  if (Array.isArray(only) && only.length > 0 && only.every(isText)) return [...new Set(only)].sort();
  return badOption("only must be a list of dialects' names, such as ['postgres']");
}
