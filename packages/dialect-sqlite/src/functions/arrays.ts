import { type FunctionSpellings, fromArguments, named, unlessNull } from '@rerio/core/dialect';
import { once } from './json.js';

const itemsOf = (list: string) => `SELECT "list item".value FROM json_each(${list}) AS "list item"`;

export const ARRAYS = {
  containsAll: fromArguments((array, list) =>
    unlessNull(array, `NOT EXISTS (${itemsOf(list)} EXCEPT ${itemsOf(array)})`),
  ),
  containsAny: fromArguments((array, list) =>
    unlessNull(array, `EXISTS (${itemsOf(list)} INTERSECT ${itemsOf(array)})`),
  ),
  arrayLength: named('json_array_length'),
  // These two join the items' own text, so that no number is spelled anew.
  append: fromArguments((array, list) =>
    once(`coalesce(json(${array}), '[]')`, (whole) => {
      const joined = `substr(${whole}, 1, length(${whole}) - 1) || ',' || substr(${list}, 2)`;
      return `CASE '[]' WHEN ${whole} THEN ${list} WHEN ${list} THEN ${whole} ELSE ${joined} END`;
    }),
  ),
  without: fromArguments((array, list) =>
    once(array, (whole) => {
      const unwanted = `EXISTS (${itemsOf(list)} WHERE "list item".value IS kept.value)`;
      const kept = `SELECT group_concat(${whole} -> kept.fullkey) FROM json_each(${whole}) AS kept WHERE NOT ${unwanted}`;
      return `iif(${whole} IS NULL, NULL, '[' || coalesce((${kept}), '') || ']')`;
    }),
  ),
} satisfies FunctionSpellings;
