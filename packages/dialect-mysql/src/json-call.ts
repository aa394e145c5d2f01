import { type JsonStep, jsonPathText } from '@rerio/core/dialect';
import type { MysqlServer } from './server.js';

/** In JSON text, a dash after a quote is inside a string, where its escape means the same. */
const DASH = '"-';
const ESCAPED_DASH = '"\\u002d';

/** Calls of the functions that take a path. Every string but a name is SQL. */
export function jsonCalls({ mariadb }: MysqlServer, text: (text: string) => string) {
  const replace = (json: string, from: string, to: string) => `REPLACE(${json}, ${text(from)}, ${text(to)})`;
  /** MariaDB gives NULL for a path with a key that starts with a dash. It finds the key where both escape the dash. */
  const operands = (json: string, path: readonly JsonStep[]) => {
    const plain = jsonPathText(path);
    const escapes = mariadb && plain.includes(DASH);
    return escapes
      ? { escapes, json: replace(json, DASH, ESCAPED_DASH), path: text(plain.replaceAll(DASH, ESCAPED_DASH)) }
      : { escapes, json, path: text(plain) };
  };
  const givingJson =
    (name: string) =>
    (whole: string, steps: readonly JsonStep[], ...values: string[]) => {
      const { escapes, json, path } = operands(whole, steps);
      const call = `${name}(${[json, path, ...values].join(', ')})`;
      return escapes ? replace(call, ESCAPED_DASH, DASH) : call;
    };
  return {
    extract: givingJson('JSON_EXTRACT'),
    set: givingJson('JSON_SET'),
    remove: givingJson('JSON_REMOVE'),
    has(whole: string, steps: readonly JsonStep[]) {
      const { json, path } = operands(whole, steps);
      return `JSON_CONTAINS_PATH(${json}, 'one', ${path})`;
    },
  };
}
