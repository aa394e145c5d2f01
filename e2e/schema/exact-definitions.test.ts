import { describe, expect, test } from 'vitest';
import { create, decimal, int, string, table, text } from '../../packages/core/test/support/table-definitions.js';
import { enginesOf, isMysql57 } from '../harness/index.js';
import { knownEngines, schemaRunner } from './support/schema-runner.js';

describe.each(knownEngines.filter((engine) => !isMysql57(engine)))('$name', (engine) => {
  const wide = (face) => {
    const value = `é?${face}'\\`;
    const columns = [
      { name: 'short', type: string(20), default: { value } },
      { name: 'large', type: text, default: { value } },
      { name: 'document', type: { kind: 'json' }, default: { value: [face] } },
      { name: 'computed', type: string(20), default: { sql: ['lower(', { value }, ')'] } },
      { name: 'derived', type: string(20), generated: ['nullif(', { value }, ', ', { column: 'short' }, ')'] },
    ];
    return table('odd', columns, { checks: [{ name: 'other', sql: [{ column: 'large' }, ' <> ', { value: face }] }] });
  };

  test('characters of four bytes in defaults, checks and generated columns outlive a change', async () => {
    const runner = await schemaRunner(engine);
    const odd = wide('😀');
    await runner.change(create(odd));
    expect(await runner.drift()).toEqual([]);
    await runner.change(
      odd.columns.slice(1).map(({ name }) => runner.alter('odd', name, { nullable: true, comment: 'a' })),
    );
    expect(await runner.drift()).toEqual([]);
    await runner.session.query("INSERT INTO odd (id, short) VALUES (1, 'x')");
    await runner.session.query('INSERT INTO odd (id) VALUES (2)');
    expect(await runner.session.query('SELECT short, large, computed, derived FROM odd ORDER BY id')).toEqual([
      ['x', "é?😀'\\", "é?😀'\\", "é?😀'\\"],
      ["é?😀'\\", "é?😀'\\", "é?😀'\\", null],
    ]);
    const { columns, checks } = (await runner.adopt()).odd;
    for (const read of [...columns.slice(1), checks]) expect(JSON.stringify(read)).toContain('😀');
  });

  test('and one such character is not taken for another', async () => {
    const runner = await schemaRunner(engine);
    await runner.change(create(wide('😀')));
    expect(await runner.drift([wide('👍')])).toHaveLength(6);
    expect(await runner.drift([wide('????')])).toHaveLength(6);
  });

  test('a default that is a constant in SQL is as it should be, and differs from another', async () => {
    const runner = await schemaRunner(engine);
    const constants = [
      [int, '1', '2'],
      [int, '-1', '1'],
      [int, 'NULL', '0'],
      [decimal(10, 2), '1.5', '1.55'],
      [{ kind: 'float' }, '1e3', '1e2'],
      [{ kind: 'boolean' }, 'true', 'false'],
      [string(9), "'a'", "'A'"],
      [text, "'a'", "'b'"],
      [text, '1', '2'],
      [{ kind: 'date' }, "'2026-01-02'", "'2026-01-03'"],
      [{ kind: 'dateTime' }, "'2026-01-02 03:04:05'", "'2026-01-02 03:04:06'"],
    ];
    const using = (pick) =>
      table(
        'odd',
        constants.map(([type, ...sql], at) => ({
          name: `c${at}`,
          type,
          nullable: true,
          default: { sql: [sql[pick]] },
        })),
      );
    await runner.change(create(using(0)));
    expect(await runner.drift()).toEqual([]);
    expect(await runner.drift([using(1)])).toHaveLength(constants.length);
  });
});

describe.each(enginesOf('mysql'))('$name', (engine) => {
  test('the members of an enum and a set outlive a change', async () => {
    const runner = await schemaRunner(engine);
    await runner.store.script(`
      CREATE TABLE odd (
        id int PRIMARY KEY,
        mood enum('?', '😀', 'it''s 👎') NOT NULL DEFAULT '😀',
        marks set('a', '👍', '🎉') NOT NULL DEFAULT 'a,🎉'
      ) CHARSET utf8mb4 COLLATE utf8mb4_bin;
      INSERT INTO odd VALUES (1, 'it''s 👎', '👍')`);
    const { odd } = await runner.adopt();
    expect(odd.columns[1]).toMatchObject({ enumValues: ['?', '😀', "it's 👎"], default: { value: '😀' } });
    await runner.change(['mood', 'marks'].map((name) => runner.alter('odd', name, { nullable: true })));
    expect(await runner.drift()).toEqual([]);
    expect(await runner.store.sql('INSERT INTO odd (id) VALUES (2); SELECT mood, marks FROM odd ORDER BY id')).toEqual([
      ["it's 👎", '👍'],
      ['😀', 'a,🎉'],
    ]);
  });

  test('a view keeps its text and its algorithm when it follows a rename', async () => {
    const runner = await schemaRunner(engine);
    await runner.change(create(table('odd', [{ name: 'n', type: int }])));
    await runner.store.script(`
      INSERT INTO odd (n) VALUES (1);
      CREATE ALGORITHM = TEMPTABLE VIEW faces AS SELECT n, 'é?😀''s' AS face, X'61' AS letter, _utf8mb4'👍' AS hand FROM odd`);
    await runner.change([
      { op: 'renameColumn', table: 'odd', name: 'n', to: 'm' },
      { op: 'renameTable', table: 'odd', to: 'even' },
    ]);
    expect(await runner.store.sql('SELECT * FROM faces')).toEqual([['1', "é?😀's", 'a', '👍']]);
    expect((await runner.store.sql('SHOW CREATE VIEW faces'))[0][1]).toContain('ALGORITHM=TEMPTABLE');
  });
});
