import {
  type FunctionSpellings,
  type FunctionWriter,
  fromArguments,
  isTextType,
  type JsonContainer,
  type JsonSearch,
  type JsonStep,
  type JsonSyntax,
  jsonContainment,
  jsonEdits,
  unlessNull,
} from '@rerio/core/dialect';
import { jsonAt, memberJson, quoted } from '../json-path.js';
import { EXACTLY, longText } from '../syntax.js';

// JSON_MODIFY cannot take an item out of a list, nor store every value, so JSON is put together from OPENJSON's rows.

const PLACE = 'CAST([part].[key] AS int)';
const PART = memberJson('[part].');

const is = (json: string, container: JsonContainer) =>
  `LEFT(TRIM(N' ' + NCHAR(9) + NCHAR(10) + NCHAR(13) FROM ${json}), 1) = N'${container === 'array' ? '[' : '{'}'`;

/** Two rows of OPENJSON hold the same scalar. The dot keeps trailing spaces from being ignored. */
function same(one: string, other: string): string {
  const numbers = `${one}.[type] = 2 AND TRY_CAST(${one}.[value] AS float) = TRY_CAST(${other}.[value] AS float)`;
  const texts = `${one}.[value] ${EXACTLY} + N'.' = ${other}.[value] + N'.'`;
  return `${one}.[type] = ${other}.[type] AND (${one}.[type] = 0 OR (${numbers}) OR ${texts})`;
}

const isListed = (list: string) =>
  `EXISTS (SELECT 1 FROM OPENJSON(${list}) AS [listed] WHERE ${same('[listed]', '[part]')})`;

/** The parts of a container as text, with commas between them; NULL for none. */
function parts(container: string, text: string, where: string, order = ''): string {
  const joined = `STRING_AGG(${longText(text)} ${EXACTLY}, N',')${order && ` WITHIN GROUP (ORDER BY ${order})`}`;
  return `(SELECT ${joined} FROM OPENJSON(${container}) AS [part] WHERE ${where})`;
}

const items = (list: string, where: string) => parts(list, PART, where, PLACE);
const enclosed = (brackets: string, ...pieces: string[]) =>
  `CONCAT(N'${brackets[0]}', CONCAT_WS(N',', ${longText('NULL')}, ${pieces.join(', ')}), N'${brackets[1]}')`;

function syntax(sql: FunctionWriter): JsonSyntax & JsonSearch {
  const at = (json: string, path: readonly JsonStep[]) => (path.length === 0 ? json : jsonAt(json, path, sql.text));
  /** With no value, it takes the part out. */
  const put = (container: string, step: JsonStep, json?: string) => {
    if (typeof step === 'number') {
      return enclosed(
        '[]',
        items(container, `${PLACE} < ${step}`),
        json ?? 'NULL',
        items(container, `${PLACE} > ${step}`),
      );
    }
    const others = parts(
      container,
      `${quoted(`[part].[key] ${EXACTLY}`)} + N':' + ${PART}`,
      `[part].[key] + N'.' <> ${sql.text(`${step}.`)}`,
    );
    return enclosed('{}', others, json ? `${sql.text(`${JSON.stringify(step)}:`)} + ${json}` : 'NULL');
  };
  return {
    at,
    is,
    put,
    empty: (container) => (container === 'array' ? "N'[]'" : "N'{}'"),
    remove: (json, path) =>
      path.reduceRight<string | undefined>(
        (inner, step, depth) => put(at(json, path.slice(0, depth)), step, inner),
        undefined,
      )!,
    once: (json, use) => `(SELECT ${use('[edited json].[whole]')} FROM (SELECT ${json}) AS [edited json] ([whole]))`,
    some(list, depth, test) {
      const item = `[item ${depth}]`;
      // OPENJSON fails on a scalar, whatever stands before it.
      return `EXISTS (SELECT 1 FROM OPENJSON(CASE WHEN ${is(list, 'array')} THEN ${list} END) AS ${item} WHERE ${test(memberJson(`${item}.`))})`;
    },
    equals: (json, scalar) =>
      `EXISTS (SELECT 1 FROM OPENJSON(N'[' + ${json} + N']') AS [part] WHERE ${isListed(`N'[' + ${scalar} + N']'`)})`,
  };
}

const anyPart = (list: string, where: string) => `EXISTS (SELECT 1 FROM OPENJSON(${list}) AS [part] WHERE ${where})`;
const truth = (number: string) => `CAST(${number} AS bit)`;
const containment = jsonContainment(syntax);

/** Arrays and JSON, which are both text here. */
export const JSON_FUNCTIONS = {
  ...jsonEdits(syntax),
  containsAll: fromArguments((array, list) =>
    truth(unlessNull(array, `NOT ${anyPart(list, `NOT ${isListed(array)}`)}`)),
  ),
  containsAny: fromArguments((array, list) => truth(unlessNull(array, anyPart(list, isListed(array))))),
  arrayLength: fromArguments(
    (array) => `CASE WHEN ${array} IS NOT NULL THEN (SELECT count_big(*) FROM OPENJSON(${array})) END`,
  ),
  append: fromArguments((...lists) => enclosed('[]', ...lists.map((list) => items(list, '1 = 1')))),
  without: fromArguments(
    (array, list) => `CASE WHEN ${array} IS NOT NULL THEN ${enclosed('[]', items(array, `NOT ${isListed(list)}`))} END`,
  ),
  hasKey(call, sql) {
    const [json = ''] = sql.args(call);
    return truth(unlessNull(json, `${jsonAt(json, call.options.path!, sql.text)} IS NOT NULL`));
  },
  containsJson: (call, sql) => truth(containment(call, sql)),
  toJson({ args: [item] }, sql) {
    const value = sql.value(item!);
    if (item!.type === undefined || isTextType(item!.type)) return `coalesce(${quoted(longText(value))}, N'null')`;
    return `coalesce(${item!.type.kind === 'float' ? `CONVERT(nvarchar(30), ${value}, 3)` : longText(value)}, N'null')`;
  },
} satisfies FunctionSpellings;
