import Sqlite from 'better-sqlite3';
import { describe, expect, test } from 'vitest';
import { sqlOf, table } from './support/tables.js';

/**
 * Evaluates the guard of a change from text on SQLite, with stand-ins for T-SQL's functions. That tests the guard's
 * logic, and nothing of SQL Server. The stand-in for a cast accepts any text, so that only the guard can refuse.
 */
function fits(kind, value) {
  const before = table('t', [{ name: 'v', type: { kind: 'text' } }]);
  const [guard] = sqlOf([before], [{ op: 'alterColumn', table: 't', column: { name: 'v', type: { kind } } }]);
  const condition = guard
    .slice(guard.indexOf(' WHERE '))
    .replaceAll('CAST([v] AS nvarchar(max))', 'v')
    .replaceAll(
      /COLLATE \w+ LIKE '(.*?)'/g,
      (_, pattern) => `GLOB '${pattern.replaceAll('%', '*').replaceAll('_', '?')}'`,
    )
    .replaceAll(/ AS (float|bit|time\(6\)|datetimeoffset|datetime2\(3\))\)/g, ", '$1')")
    .replaceAll(/(?:TRY_)?CAST\(/g, 'to_type(')
    .replaceAll('nvarchar(30), ', '')
    .replaceAll(" + N'", " || '")
    .replaceAll(/\bN'/g, "'")
    .replaceAll('LEFT(', 'head(')
    .replaceAll('lower(v) NOT IN', 'lower(v) COLLATE RTRIM NOT IN');
  const db = new Sqlite(':memory:');
  db.function('to_type', (text, type) => (type === 'float' ? Number(text) : text));
  db.function('SWITCHOFFSET', (text, _) => text);
  db.function('DATALENGTH', (text) => 2 * text.length);
  db.function('head', (text, length) => text.slice(0, length));
  db.function('PATINDEX', (_, text) => text.search(/e/i) + 1);
  db.function('FORMAT', (number, format, _) => number.toExponential(Number(format.slice(1))));
  db.function('CONVERT', (number, style) => number.toExponential(13 + style));
  try {
    return db.prepare(`SELECT 1 FROM (SELECT ? AS v) ${condition}`).get(value) === undefined;
  } finally {
    db.close();
  }
}

describe.each([
  [
    'float',
    ['0', '-0.0', '100', '0.1', '+1.50', '1E+20', '9007199254740992', '0.30000000000000004', '0.9215686321258545'],
    ['9007199254740993', '0.10000000000000001', '9.300000000000001', '1.000000000000000000001', '1e-999', '1 ', ''],
  ],
  ['boolean', ['true', 'FALSE', '1', '0'], ['true ', '1 ', ' 0', '2', 'yes', '']],
  [
    'time',
    ['13:05', '13:05:09', '13:05:09.123456', '13:05:09.1234560'],
    ['13:05:9', '13:05:09:123', '13:05:09.', '13:05:09.1234567', '13:05 ', '1:05'],
  ],
  [
    'dateTime',
    ['2024-02-29', '2024-02-29 13:05', '2024-02-29T13:05:09.123Z', '2024-02-29 13:05:09.1230000-05:45'],
    ['2024-02-29 ', '2024-02-29Z', '2024-02-29 1:5', '2024-02-29 13:05:09.99999999', '2024-02-29 13:05:09 +01:00'],
  ],
])('text becomes a %s', (kind, whole, changed) => {
  test('where that loses nothing', () => expect(whole.filter((value) => !fits(kind, value))).toEqual([]));
  test('and not where the server would round or guess', () =>
    expect(changed.filter((value) => fits(kind, value))).toEqual([]));
});
