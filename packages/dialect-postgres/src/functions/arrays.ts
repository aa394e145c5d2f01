import { type FunctionSpellings, type Spelling, UnsupportedError } from '@rerio/core/dialect';
import { declared } from '../adjustments.js';
import { isStoredAsJson } from '../types.js';

/** A field may keep its list in a column of JSON or text. */
function either(native: (...args: string[]) => string, inJson: (...args: string[]) => string): Spelling {
  return (call, sql) => {
    const { type } = call.args[0]!;
    if (type?.kind !== 'array' || !isStoredAsJson(type)) return native(...sql.args(call));
    if (call.type?.kind === 'array' && !/^jsonb?$/.test(declared(type))) {
      throw new UnsupportedError(`${call.name}() needs an array or a JSON column. Change the column's type to jsonb.`);
    }
    return inJson(...sql.args(call).map((arg) => `(${arg})::jsonb`));
  };
}

export const ARRAYS = {
  containsAll: either(
    (array, list) => `(${array} @> ${list})`,
    (array, list) => `(${array} @> ${list})`,
  ),
  containsAny: either(
    (array, list) => `(${array} && ${list})`,
    (array, list) => `(CASE WHEN ${array} IS NOT NULL THEN ${array} @> ANY (SELECT jsonb_array_elements(${list})) END)`,
  ),
  arrayLength: either(
    (array) => `cardinality(${array})`,
    (array) => `jsonb_array_length(${array})`,
  ),
  append: either(
    (array, list) => `array_cat(${array}, ${list})`,
    (array, list) => `(coalesce(${array}, '[]') || ${list})`,
  ),
  without: either(
    (array, list) =>
      `(SELECT ARRAY(SELECT item FROM unnest(whole) WITH ORDINALITY AS listed (item, place) WHERE array_position(${list}, item) IS NULL ORDER BY place)` +
      ` FROM (SELECT ${array}) AS "given list" (whole) WHERE whole IS NOT NULL)`,
    (array, list) =>
      `(SELECT (SELECT coalesce(jsonb_agg(item ORDER BY place), '[]') FROM jsonb_array_elements(whole) WITH ORDINALITY AS listed (item, place) WHERE NOT ${list} @> item)` +
      ` FROM (SELECT ${array}) AS "given list" (whole) WHERE whole IS NOT NULL)`,
  ),
} satisfies FunctionSpellings;
