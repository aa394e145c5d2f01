import type { JsonSchema } from '../../field/standard-schema.js';
import { isPlainObject } from '../../util/objects.js';

const UNKNOWN_KEYWORDS = ['patternProperties', 'propertyNames', 'contentEncoding'];

/** OpenAPI 3.0 has no type `null`, and lacks some keywords. */
export function toOpenApi(given: JsonSchema): JsonSchema {
  const schema = Object.fromEntries(Object.entries(given).filter(([keyword]) => !UNKNOWN_KEYWORDS.includes(keyword)));
  if (given.contentEncoding === 'base64') schema.format = 'byte';
  if (Array.isArray(given.type)) Object.assign(schema, { type: given.type[0], nullable: true });
  if (isPlainObject(given.items)) schema.items = toOpenApi(given.items);
  if (Array.isArray(given.anyOf)) schema.anyOf = given.anyOf.map(toOpenApi);
  if (isPlainObject(given.properties)) {
    const entries = Object.entries(given.properties as Record<string, JsonSchema>);
    schema.properties = Object.fromEntries(entries.map(([name, inner]) => [name, toOpenApi(inner)]));
  }
  return schema;
}
