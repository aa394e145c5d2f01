import {
  type FunctionSpellings,
  type FunctionWriter,
  isTextType,
  type JsonSearch,
  type JsonStep,
  type JsonSyntax,
  jsonContainment,
  jsonEdits,
  jsonPathText,
  unlessNull,
} from '@rerio/core/dialect';
import { floatText } from './casts.js';

/** See `JsonSyntax.once`. */
export function once(json: string, use: (name: string) => string): string {
  return `(SELECT ${use('"edited json".whole')} FROM (SELECT ${json} AS whole) AS "edited json")`;
}

function syntax(sql: FunctionWriter): JsonSyntax & JsonSearch {
  const pathOf = (path: readonly JsonStep[]) => sql.text(jsonPathText(path));
  const typeOf = (json: string) => `replace(json_type(${json}), 'integer', 'real')`;
  return {
    at: (json, path) => (path.length === 0 ? json : `(${json} -> ${pathOf(path)})`),
    is: (json, container) => `json_type(${json}) = '${container}'`,
    empty: (container) => (container === 'array' ? "'[]'" : "'{}'"),
    put(container, step, json) {
      const place =
        typeof step === 'string' ? pathOf([step]) : `'$[' || min(${step}, json_array_length(${container})) || ']'`;
      return `json_set(${container}, ${place}, json(${json}))`;
    },
    remove: (json, path) => `json_remove(${json}, ${pathOf(path)})`,
    once,
    some(list, depth, test) {
      const item = `"item ${depth}"`;
      const json = `(${list} -> ${item}.fullkey)`;
      return `(SELECT count(*) FROM json_each(${list}) AS ${item} WHERE ${test(json)}) > 0`;
    },
    equals: (json, scalar) => `${typeOf(json)} = ${typeOf(scalar)} AND (${json} ->> '$') IS (${scalar} ->> '$')`,
  };
}

export const JSON_FUNCTIONS = {
  ...jsonEdits(syntax),
  hasKey(call, sql) {
    const [json = ''] = sql.args(call);
    return unlessNull(json, `json_type(${json}, ${sql.text(jsonPathText(call.options.path!))}) IS NOT NULL`);
  },
  containsJson: jsonContainment(syntax),
  toJson(call, sql) {
    // Some versions would write only 15 digits.
    if (call.args[0]!.type?.kind === 'float') return `coalesce(${floatText(sql.float(call.args[0]!))}, 'null')`;
    // Text that comes from a JSON function would pass for JSON itself.
    const plain = isTextType(call.args[0]!.type) ? " || ''" : '';
    return `json_quote(${sql.args(call)[0]}${plain})`;
  },
} satisfies FunctionSpellings;
