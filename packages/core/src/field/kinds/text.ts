import { expected, ValidationFailure } from '../validation-failure.js';
import { badOption, type GivenOptions, type Kind, wholeOption, withoutUndefined } from './kind.js';

const UUID = /^[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$/;
// It reads the same with and without the Unicode flag.
const STORABLE_PATTERN = '^(?:[^\\u0000\\ud800-\\udfff]|[\\ud800-\\udbff][\\udc00-\\udfff])*$';

/** Some engines refuse U+0000, and UTF-8 has no lone surrogate. */
export function isStorable(text: string): boolean {
  return !text.includes('\0') && (text as string & { isWellFormed(): boolean }).isWellFormed();
}

export const UNSTORABLE = 'must not hold U+0000 or a lone surrogate';

export function toText(value: unknown): string | ValidationFailure {
  if (typeof value !== 'string') return expected('a string', value);
  return isStorable(value) ? value : new ValidationFailure(UNSTORABLE);
}

/** Engines and JSON Schema count code points. */
function characters(text: string): number {
  let count = text.length;
  for (let index = 0; index < text.length; index++) if ((text.charCodeAt(index) & 0xfc00) === 0xdc00) count--;
  return count;
}

function patternOption({ pattern }: GivenOptions): RegExp | undefined {
  // With `g` or `y`, a test would start where the last one ended.
  if (pattern instanceof RegExp) return new RegExp(pattern.source, pattern.flags.replace(/[gy]/g, ''));
  if (pattern === undefined) return undefined;
  return (typeof pattern === 'string' && unicodePattern(pattern)) || badOption('pattern must be a regular expression');
}

function unicodePattern(source: string): RegExp | undefined {
  try {
    return new RegExp(source, 'u');
  } catch {
    return undefined;
  }
}

export function textKind(name: 'string' | 'text', options: GivenOptions): Kind {
  const maxLength = wholeOption(options, 'maxLength', 1) ?? (name === 'string' ? 255 : undefined);
  const minLength = wholeOption(options, 'minLength', 0, maxLength);
  const pattern = patternOption(options);
  return {
    name,
    type: name === 'string' ? { kind: name, maxLength: maxLength! } : { kind: name },
    convert: toText,
    limit(value: string) {
      if (maxLength !== undefined && value.length > maxLength && characters(value) > maxLength) {
        return new ValidationFailure(`must have at most ${maxLength} characters`);
      }
      if (minLength && characters(value) < minLength)
        return new ValidationFailure(`must have at least ${minLength} characters`);
      return pattern && !pattern.test(value) ? new ValidationFailure(`must match ${pattern}`) : undefined;
    },
    jsonSchema(io) {
      // JSON Schema's patterns are Unicode patterns with no other flag.
      const own = pattern && !/[imsv]/.test(pattern.flags) ? unicodePattern(pattern.source)?.source : undefined;
      const schema = withoutUndefined({ type: 'string', minLength, maxLength, pattern: own });
      if (io === 'output') return schema;
      return own ? { ...schema, allOf: [{ pattern: STORABLE_PATTERN }] } : { ...schema, pattern: STORABLE_PATTERN };
    },
  };
}

export const uuidKind: Kind = {
  name: 'uuid',
  type: { kind: 'uuid' },
  convert(value) {
    if (typeof value !== 'string') return expected('a UUID', value);
    return UUID.test(value) ? value.toLowerCase() : new ValidationFailure('must be a UUID');
  },
  jsonSchema: () => ({ type: 'string', format: 'uuid', pattern: UUID.source }),
};
