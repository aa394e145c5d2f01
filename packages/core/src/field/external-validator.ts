import { ModelDefinitionError } from '../errors.js';
import type { JsonSchema, StandardProperties, StandardSchema } from './standard-schema.js';
import { ValidationFailure } from './validation-failure.js';

/** Runs another library's schema: its output, or a `Fault`. */
export function runSchema(schema: StandardSchema, value: unknown, label: string): unknown {
  const result = schema['~standard'].validate(value);
  if (result instanceof Promise) return refuseAsync(result, label);
  if (!result.issues) return result.value;
  // Array.from, since a library's own kind of list may not survive map().
  return new ValidationFailure(
    Array.from(result.issues, ({ message, path }) => ({
      message,
      path: Array.from(path ?? [], (step) => {
        const key = typeof step === 'object' ? step.key : step;
        return typeof key === 'symbol' ? String(key) : key;
      }),
    })),
  );
}

export function refuseAsync(result: Promise<unknown>, label: string): never {
  result.catch(() => {});
  throw new ModelDefinitionError(`${label}: validate must be synchronous. Move async checks to the validate() hook.`);
}

/** What another library's schema says of itself, where it can, and where that can stand inside a larger document. */
function describe(schema: StandardSchema, io: 'input' | 'output', target: string): JsonSchema {
  try {
    const { jsonSchema } = schema['~standard'] as Partial<StandardProperties<unknown, unknown>>;
    // Whether a field may be left out, and what it then holds, is for the field to say.
    const { $schema, default: unused, ...described } = jsonSchema?.[io]({ target }) ?? {};
    return JSON.stringify(described).includes('"$ref"') ? {} : described;
  } catch {
    // Transforms and the like have no JSON Schema; the field's own still holds.
    return {};
  }
}

/** The field's own JSON Schema, narrowed by that of its `validate`. */
export function narrowedBy(
  own: JsonSchema,
  schema: StandardSchema,
  io: 'input' | 'output',
  target: string,
): JsonSchema {
  const theirs = describe(schema, io, target);
  const sameType = (own.type === 'integer' && theirs.type === 'number') || own.type === theirs.type;
  if (own.type !== undefined && theirs.type !== undefined && !sameType) return own;
  const merged = { ...theirs, ...own };
  const clashing = Object.keys(theirs).filter((key) => key !== 'type' && key in own && own[key] !== theirs[key]);
  if (clashing.length === 0) return merged;
  const overruled = Object.fromEntries(clashing.map((key) => [key, theirs[key]]));
  return { ...merged, allOf: [...((own.allOf as unknown[]) ?? []), overruled] };
}
