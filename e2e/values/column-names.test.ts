import { field, Model } from '@rerio/core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { engines, enginesOf, freshDatabase, openDatabase } from '../harness/index.js';

describe.each(engines)('$name', (engine) => {
  test('a column that is given back twice, or named like a number, keeps its place', async () => {
    class Visit extends Model.define('Visit', {
      at: field.dateTime({ primaryKey: true }),
      seen: field.dateTime(),
      late: field.int({ column: '2024', serverDefault: 24 }),
      early: field.int({ column: '7', serverDefault: 7 }),
    }) {}
    await openDatabase(engine, [Visit]);
    const [at, seen] = [new Date(1000), new Date(2000)];
    const other = await Visit.create({ at: seen, seen: at });
    const visit = await Visit.upsert({ at, seen });
    expect({ ...visit }).toEqual({ at, seen, late: 24, early: 7 });
    expect(await Visit.where({ at }).values({ a: Visit.LATE, b: Visit.EARLY, c: Visit.LATE })).toEqual([
      { a: 24, b: 7, c: 24 },
    ]);
    await visit.delete();
    expect((await Visit.query().all()).map((row) => ({ ...row }))).toEqual([{ ...other }]);
  });
});

describe.each(enginesOf('sqlite'))('$name', (engine) => {
  const BIG = 9007199254740993n;
  test.each([
    ['SELECT 1 AS a, 2 AS b, 3 AS a', ['a', 'b', 'a'], [1, 2, 3]],
    ['SELECT \'x\' AS a, 2 AS "2024", 3 AS "7"', ['a', '2024', '7'], ['x', 2, 3]],
    [`SELECT ${BIG} AS a, 1 AS a`, ['a', 'a'], [BIG, 1]],
    [`SELECT 1 AS a, ${BIG} AS "0"`, ['a', '0'], [1, BIG]],
    ['SELECT * FROM (SELECT 1 AS a) JOIN (SELECT 2 AS a, 3 AS A2)', ['a', 'a', 'A2'], [1, 2, 3]],
    ['SELECT 1 AS __proto__, 2 AS b', ['__proto__', 'b'], [1, 2]],
    ['WITH t(a) AS (VALUES (1)) SELECT a, a + 1, a FROM t ORDER BY a, 2;', ['a', 'a + 1', 'a'], [1, 2, 1]],
  ])('%s gives every column, in order', async (text, names, row) => {
    const connection = await (await freshDatabase(engine)).dialect().driver.connect();
    onTestFinished(() => connection.close());
    const result = await connection.execute(
      { text, operation: 'raw', parameters: [], columns: [], reusable: false },
      [],
    );
    expect(result).toMatchObject({ names, rows: [row] });
  });
});
