import {
  type FunctionSpellings,
  type FunctionWriter,
  fromArguments,
  type JsonSearch,
  type JsonStep,
  type JsonSyntax,
  jsonContainment,
  jsonEdits,
  named,
  UnsupportedError,
  unlessNull,
} from '@rerio/core/dialect';
import { jsonCalls } from '../json-call.js';
import { isAtLeast, type MysqlServer } from '../server.js';

/** Text that holds JSON would go into another value as a string. */
const asJson = (json: string) => `JSON_EXTRACT(${json}, '$')`;

/** Arrays and JSON, which are one type here. */
export function jsonFunctions(server: MysqlServer) {
  const need = (what: string, mysql: number, mariadb: number) => {
    if (isAtLeast(server, mysql, mariadb)) return;
    throw new UnsupportedError(`${what} needs MySQL 8 or MariaDB 10.${(mariadb / 100) % 100}. Use an sql template.`);
  };
  /** A list's items as a table, and SQL for one of them. */
  const itemsOf = (list: string, alias: string, user: string) => {
    need(user, 80004, 100600);
    // MySQL refuses a bare column here in a query with groups.
    const table = `JSON_TABLE(${asJson(list)}, '$[*]' COLUMNS (place FOR ORDINALITY, item JSON PATH '$')) AS ${alias}`;
    return { table, item: `coalesce(${alias}.item, ${asJson("'null'")})` };
  };

  const once = (json: string, use: (name: string) => string) => {
    // MariaDB lets no derived table see the row outside it. Its join keeps a row for NULL.
    const source = server.mariadb
      ? `(SELECT 1) AS \`one row\` LEFT JOIN JSON_TABLE(${json}, '$' COLUMNS (whole JSON PATH '$')) AS \`edited json\` ON TRUE`
      : `(SELECT ${json} AS whole) AS \`edited json\``;
    return `(SELECT ${use('`edited json`.whole')} FROM ${source})`;
  };

  const syntax = (sql: FunctionWriter): JsonSyntax & JsonSearch => {
    const { extract, set, remove } = jsonCalls(server, sql.text);
    return {
      at: (json, path) => (path.length === 0 ? json : extract(json, path)),
      is: (json, container) => `JSON_TYPE(${json}) = '${container.toUpperCase()}'`,
      empty: (container) => `JSON_${container.toUpperCase()}()`,
      put: (container, step, json) => set(container, [step], asJson(json)),
      remove,
      once: isAtLeast(server, 80014, 100600) ? once : undefined,
      some(list, depth, test) {
        const { table, item } = itemsOf(list, `\`item ${depth}\``, 'containsJson() with a list or a lone value');
        // As EXISTS, it would be joined to the rows outside, which loses their order of evaluation.
        return `(SELECT count(*) FROM ${table} WHERE ${test(item)}) > 0`;
      },
      // JSON_CONTAINS alone would also look inside a list.
      equals: (json, scalar) => `JSON_TYPE(${json}) <> 'ARRAY' AND JSON_CONTAINS(${json}, ${scalar})`,
    };
  };
  const edits = jsonEdits(syntax);
  const keysIn = (path: readonly JsonStep[] = []) =>
    path.every((step) => typeof step === 'string') ? path : undefined;

  return {
    containsAll: named('JSON_CONTAINS'),
    containsAny(call, sql) {
      need('containsAny()', 80017, 100900);
      return named('JSON_OVERLAPS')(call, sql);
    },
    arrayLength: named('JSON_LENGTH'),
    append: fromArguments((array, list) => `JSON_MERGE_PRESERVE(coalesce(${array}, JSON_ARRAY()), ${list})`),
    without: fromArguments((array, list) => {
      const { table, item } = itemsOf(array, '`list item`', 'without()');
      const all = server.mariadb
        ? `CONCAT('[', GROUP_CONCAT(${item} ORDER BY \`list item\`.place), ']')`
        : `JSON_ARRAYAGG(${item})`;
      const kept = `SELECT ${all} FROM ${table} WHERE NOT JSON_CONTAINS(${list}, ${item})`;
      return `CASE WHEN ${array} IS NOT NULL THEN coalesce((${kept}), JSON_ARRAY()) END`;
    }),
    hasKey(call, sql) {
      const [json = ''] = sql.args(call);
      const found = jsonCalls(server, sql.text).has(json, call.options.path!);
      return unlessNull(json, `JSON_TYPE(${json}) = 'OBJECT' AND ${found}`);
    },
    containsJson: jsonContainment(syntax),
    toJson: fromArguments((value) => `JSON_EXTRACT(JSON_ARRAY(${value}), '$[0]')`),
    // With keys alone, these two name the JSON once, so a chain of them stays short.
    setAt(call, sql) {
      const keys = keysIn(call.options.path);
      if (!keys) return edits.setAt(call, sql);
      const [json, value = ''] = sql.args(call);
      const parents = keys.slice(0, -1).reduceRight((inner, key) => `{${JSON.stringify(key)}:${inner}}`, '{}');
      const whole = `JSON_MERGE_PATCH(coalesce(${json}, JSON_OBJECT()), ${sql.text(parents)})`;
      return jsonCalls(server, sql.text).set(whole, keys, asJson(value));
    },
    removeAt(call, sql) {
      const keys = keysIn(call.options.path);
      return keys ? syntax(sql).remove(sql.args(call)[0]!, keys) : edits.removeAt(call, sql);
    },
  } satisfies FunctionSpellings;
}
