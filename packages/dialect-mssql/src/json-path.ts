import { type JsonPathNode, jsonPathText } from '@rerio/core/dialect';
import { EXACTLY } from './syntax.js';

export const quoted = (text: string) => `N'"' + STRING_ESCAPE(${text}, 'json') + N'"'`;

/** A row of OPENJSON as JSON. */
export function memberJson(row: string): string {
  return `CASE ${row}[type] WHEN 0 THEN N'null' WHEN 1 THEN ${quoted(`${row}[value]`)} ELSE ${row}[value] END`;
}

/** For each kind that is asked for: OPENJSON's numbers for the JSON types that count, and the value. */
const READINGS: Readonly<Record<string, readonly [types: string, value: string]>> = {
  text: ['1', '[value]'],
  float: ['2', 'TRY_CAST([value] AS float)'],
  boolean: ['3', 'TRY_CAST([value] AS bit)'],
  json: ['1, 2, 3, 4, 5', `CASE [type] WHEN 1 THEN ${quoted('[value]')} ELSE [value] END`],
};

/** OPENJSON takes no expression as its path. A path holds no line break, which is all that quotes would alter. */
function pathLiteral(steps: JsonPathNode['path']): string {
  return `N'${jsonPathText(steps).replaceAll("'", "''")}'`;
}

/**
 * The value at a path. JSON_VALUE cannot tell `1` from `"1"` and stops at 4,000 characters, so this lists the
 * parent's members with OPENJSON, and picks one.
 */
export function jsonPathSql(json: string, { path, type }: JsonPathNode, literal: (text: string) => string): string {
  return read(json, path, READINGS[type.kind]!, literal);
}

/** The JSON at a path, where JSON's null is a value too. */
export function jsonAt(json: string, path: JsonPathNode['path'], literal: (text: string) => string): string {
  return read(json, path, ['0, 1, 2, 3, 4, 5', memberJson('')], literal);
}

function read(
  json: string,
  path: JsonPathNode['path'],
  [types, value]: readonly [string, string],
  literal: (text: string) => string,
): string {
  // OPENJSON refuses a document that is a bare string or number, but not a list that holds one.
  const document = `N'[' + CAST(${json} AS nvarchar(max)) ${EXACTLY} + N']'`;
  const steps = [0, ...path];
  const last = steps.pop()!;
  const parent = `${document}, ${pathLiteral(steps)}`;
  // The dot keeps trailing spaces from being ignored.
  const tests = [`[key] + N'.' = ${literal(`${last}.`)}`, `[type] IN (${types})`];
  // The key 0 names both a list's first item and an object's member "0".
  const member = `(SELECT TOP (1) ${value} FROM OPENJSON(${parent}) WHERE ${tests.join(' AND ')})`;
  if (!/^\d+$/.test(String(last))) return member;
  return `CASE left(JSON_QUERY(${parent}), 1) WHEN N'${typeof last === 'number' ? '[' : '{'}' THEN ${member} END`;
}
