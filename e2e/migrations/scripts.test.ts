import { check, make, migrate, sql as script } from '@rerio/cli';
import { field, Model } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { knownEngines } from '../schema/support/schema-runner.js';
import { createTable, text, workspace } from './workspace.js';

const CLIENT_SYNTAX = [
  'a\r\nb',
  'a\r\r\n\rb\r',
  "it's;\n.quit\ngo\n/\n\\q\n-- c\n\n# d \n",
  'DELIMITER x\n\x1a\t:name',
];

const TRIGGERS = {
  sqlite: `CREATE TRIGGER begin AFTER INSERT ON span WHEN new.begin IS NOT NULL BEGIN
    UPDATE span SET end = 'x', begin = CASE WHEN end IS NULL THEN begin END; -- end;
    UPDATE span SET end = end || 'y'; END`,
  postgres: `CREATE FUNCTION mark() RETURNS void LANGUAGE sql BEGIN ATOMIC
    UPDATE span SET "end" = 'x', begin = CASE WHEN span.end IS NULL THEN begin END; SELECT 1 AS end; END;
    CREATE RULE marking AS ON INSERT TO span DO ALSO (SELECT mark(); UPDATE span SET "end" = "end" || 'y')`,
  mysql: `CREATE TRIGGER begin BEFORE INSERT ON span FOR EACH ROW IF new.begin IS NOT NULL THEN
    body: BEGIN
      DECLARE end TEXT;
      DECLARE CONTINUE HANDLER FOR SQLSTATE '23000', NOT FOUND BEGIN SET end = 'z'; END;
      SET end = IF(true, 'x', REPEAT('z', 2)); -- end;
      REPEAT SET new.end = CONCAT(end, 'y'); UNTIL CASE WHEN end = 'x' THEN true END END REPEAT;
    END body; END IF -- that's all`,
};

describe.each(knownEngines)('$name', (engine) => {
  const ways = {
    migrate: (project) => migrate(project),
    "the engine's client": async (project, store) => store.script((await script(project)).sql),
  };

  test("defaults and choices stay exact through the engine's client", async () => {
    const { config, store } = await workspace(engine);
    const fields = (prefix) => CLIENT_SYNTAX.map((value, at) => [prefix + at, field.string({ serverDefault: value })]);
    const first = { ...Object.fromEntries(fields('old')), kind: field.enum(CLIENT_SYNTAX) };
    await make(config([Model.define('Note', first)]));
    const Note = Model.define('Note', { ...first, ...Object.fromEntries(fields('new')) });
    const project = config([Note]);
    await make(project);
    await store.script((await script(project)).sql);

    const note = await Note.query().using(project.database).create({ kind: CLIENT_SYNTAX[0] });
    expect(CLIENT_SYNTAX.map((_, at) => [note[`old${at}`], note[`new${at}`]])).toEqual(
      CLIENT_SYNTAX.map((each) => [each, each]),
    );
    expect(await check(project)).toEqual({ ok: true, models: [], ledger: [], schema: [] });
  });

  test.each(Object.keys(ways))('SQL with bodies, and columns named begin and end, runs through %s', async (way) => {
    const { config, store, write } = await workspace(engine);
    const up = `${TRIGGERS[engine.kind]}\n; INSERT INTO span (id, begin) VALUES (1, 'a\r\nb');`;
    write('1_span', [], [createTable('span', text('begin'), text('end')), { op: 'sql', up }]);
    await ways[way](config(), store);
    expect(await store.sql('SELECT length(span.begin), span.end FROM span')).toEqual([['4', 'xy']]);
  });
});
