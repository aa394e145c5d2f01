import { ValidationFailure } from '../validation-failure.js';
import { badOption, type GivenOptions, type Kind } from './kind.js';
import { nativeParts } from './native-enum.js';

const MEMBER_LENGTH = 255;
const MEMBERS_IN_MESSAGE = 20;

export function notAmong(members: readonly unknown[]): ValidationFailure {
  const shown = members.slice(0, MEMBERS_IN_MESSAGE).map((member) => JSON.stringify(member));
  return new ValidationFailure(`must be one of ${shown.join(', ')}${members.length > shown.length ? ', …' : ''}`);
}

function membersOf(values: unknown): unknown[] {
  if (Array.isArray(values)) return values;
  if (typeof values !== 'object' || values === null) return badOption('an enum needs a list, an enum or an object');
  const named = values as Record<string, unknown>;
  // A numeric TypeScript enum also maps each number back to its name.
  const isReverse = (key: string, value: unknown) => typeof value === 'string' && named[value] === Number(key);
  return Object.entries(named).flatMap(([key, value]) => (isReverse(key, value) ? [] : [value]));
}

export function enumKind(values: unknown, options: GivenOptions): Kind {
  const members = new Set(membersOf(values));
  const list = [...members];
  const numeric = list.every((member) => typeof member === 'number' && (member | 0) === member);
  if (list.length === 0) badOption('an enum needs at least one member');
  if (!numeric && !list.every((member) => typeof member === 'string' && member.length <= MEMBER_LENGTH)) {
    badOption(`an enum's members must be all 32-bit integers, or all strings of at most ${MEMBER_LENGTH} characters`);
  }
  const text = { kind: 'string', maxLength: MEMBER_LENGTH } as const;
  return {
    name: 'enum',
    type: numeric ? { kind: 'int' } : options.native === undefined ? text : { ...text, enumerated: true },
    ...nativeParts(list, options),
    convert: (value) => (members.has(value) ? value : notAmong(list)),
    jsonSchema: () => ({ type: numeric ? 'integer' : 'string', enum: [...list] }),
  };
}
