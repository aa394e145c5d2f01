import {
  type FunctionSpellings,
  type FunctionWriter,
  fromArguments,
  isTextType,
  type JsonStep,
  type JsonSyntax,
  jsonEdits,
} from '@rerio/core/dialect';

function syntax(sql: FunctionWriter): JsonSyntax {
  const steps = (path: readonly JsonStep[]) => `ARRAY[${path.map((step) => sql.text(String(step))).join(', ')}]`;
  return {
    at: (json, path) =>
      `((${json})::jsonb${path.map((step) => ` -> ${typeof step === 'number' ? step : sql.text(step)}`).join('')})`,
    is: (json, container) => `jsonb_typeof(${json}) = '${container}'`,
    empty: (container) => (container === 'array' ? "'[]'" : "'{}'"),
    put: (container, step, json) => `jsonb_set(${container}, ${steps([step])}, ${json})`,
    remove: (json, path) => `(${json})::jsonb #- ${steps(path)}`,
    once: (json, use) =>
      `(SELECT ${use('"edited json".value')} FROM (SELECT ${json} OFFSET 0) AS "edited json" (value))`,
  };
}

export const JSON_FUNCTIONS = {
  ...jsonEdits(syntax),
  /** The operator also finds a text in a list. It is there for the index. */
  hasKey(call, sql) {
    const json = `(${sql.args(call)[0]})::jsonb`;
    return `(${json} ? ${sql.text(String(call.options.path![0]))} AND jsonb_typeof(${json}) = 'object')`;
  },
  containsJson: fromArguments((json, sought) => `((${json})::jsonb @> ${sought})`),
  /** `to_jsonb` is not immutable. */
  toJson({ args: [item] }, sql) {
    const value = sql.value(item!);
    if (isTextType(item!.type)) return `(jsonb_object(ARRAY['v', (${value})::text]) -> 'v')`;
    return `coalesce(${item!.type ? `(${value})::text::jsonb` : `to_jsonb(${value})`}, 'null')`;
  },
} satisfies FunctionSpellings;
