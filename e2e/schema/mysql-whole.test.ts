import { MigrationError, schemaObject, sql, UnsupportedError } from '@rerio/core';
import { applyDatabaseChanges, EMPTY_DATABASE, enumObject } from '@rerio/core/dialect';
import { describe, expect, test } from 'vitest';
import { enginesOf, openDatabase } from '../harness/index.js';
import { isOldMysql, schemaRunner } from './support/schema-runner.js';

const int = (name, more = {}) => ({ name, type: { kind: 'int' }, ...more });
const text = (name, more = {}) => ({ name, type: { kind: 'string', maxLength: 20 }, ...more });
const member = (name, native, more = {}) => ({ name, type: { kind: 'string', maxLength: 255 }, enum: native, ...more });
const table = (name, columns, more = {}) => ({
  op: 'createTable',
  table: { name, columns, primaryKey: [columns[0].name], indexes: [], foreignKeys: [], checks: [], ...more },
});
const refers = (column, target, key) => ({
  name: `to_${target}`,
  columns: [column],
  references: { table: target, columns: [key] },
  onDelete: 'restrict',
  onUpdate: 'restrict',
});
const create = (object) => ({ op: 'createObject', object });

/** A database that takes each step as a resumed migration would: it is asked about, and repeated where it may be. */
async function open(engine) {
  const runner = await schemaRunner(engine);
  const { session } = runner;
  const database = {
    session,
    schema: EMPTY_DATABASE,
    isMariadb: /mariadb/i.test((await session.query('SELECT VERSION()'))[0][0]),
    isOld: await isOldMysql(runner),
    plan: (...changes) => session.planner.planDatabase(database.schema, changes),
    async change(...changes) {
      for (const step of database.plan(...changes)) {
        if (step.statements.length > 0) expect(step.doneIf, step.description).toBeDefined();
        if ((await session.inspect(step)) === 'pending') await session.run(step);
        else expect.unreachable(`${step.description} seems done before it has run`);
        if ((await session.inspect(step)) !== 'done') await session.run(step);
      }
      database.schema = applyDatabaseChanges(database.schema, changes);
      expect(await database.drift()).toEqual([]);
    },
    async drift() {
      const { tables, objects } = database.schema;
      const found = [
        ...(await session.compare([...tables.values()])),
        ...(await session.compareObjects([...objects.values()])),
      ];
      return found.filter(({ problem }) => problem !== 'unknown').map(({ message }) => message);
    },
    run: async (...statements) => {
      for (const statement of statements) await session.query(statement);
    },
    rows: async (select) => (await session.query(select)).map((row) => row.join(' ')),
    refuses: (change, message, kind = MigrationError) =>
      expect(database.change(...[change].flat())).rejects.toSatisfy(
        (error) => expect(error.message).toMatch(message) && error instanceof kind,
      ),
    script: (...changes) =>
      runner.store.script(session.planner.script([{ title: 'all', steps: database.plan(...changes) }])),
  };
  return database;
}

describe.each(enginesOf('mysql'))('$name', (engine) => {
  test("an enum's members are added, moved, renamed and removed, and each row keeps its meaning", async () => {
    const db = await open(engine);
    const mood = { name: 'mood', members: ['calm', 'cross', '1'] };
    const alter = (members, renamed?) => ({ op: 'alterEnum', name: 'mood', members, ...(renamed && { renamed }) });
    const moods = () => db.rows('SELECT mood, concat(past, ""), year(seen), edits FROM person ORDER BY id');
    await db.change(
      create(enumObject(mood)),
      table('label', [member('mood', mood)]),
      table(
        'person',
        [
          int('id'),
          member('mood', mood, { default: { value: 'calm' } }),
          { name: 'past', type: { kind: 'array', of: { kind: 'string', maxLength: 255 } }, enum: mood },
          { name: 'seen', type: { kind: 'dateTime' }, default: { now: true }, onUpdate: { now: true } },
          int('edits'),
        ],
        { foreignKeys: [refers('mood', 'label', 'mood')] },
      ),
      create({
        kind: 'trigger',
        name: 'count_edits',
        on: 'person',
        uses: [{ table: 'person', columns: ['edits'] }],
        create: 'CREATE TRIGGER count_edits BEFORE UPDATE ON person FOR EACH ROW SET NEW.edits = OLD.edits + 1',
      }),
    );
    await db.run(
      "INSERT INTO label VALUES ('calm'), ('cross')",
      `INSERT INTO person VALUES (1, 'calm', '["cross"]', '2001-01-01', 0), (2, 'cross', '["calm"]', '2001-01-01', 0)`,
    );
    await db.change(alter(['calm', 'cross', '1', "it's 👍"]));
    await db.change(alter(['1', 'cross', 'glad', 'calm']));
    expect(await moods()).toEqual(['calm ["cross"] 2001 0', 'cross ["calm"] 2001 0']);
    await db.change(alter(['cross', 'calm'], { calm: 'cross', cross: 'calm' }));
    expect(await moods()).toEqual(['cross ["calm"] 2001 0', 'calm ["cross"] 2001 0']);
    await db.change(alter(['Cross', 'calm'], { cross: 'Cross' }));
    await db.change(alter(['Cross', 'still'], { calm: 'still' }));
    expect(await moods()).toEqual(['Cross ["still"] 2001 0', 'still ["Cross"] 2001 0']);
    await db.refuses(alter(['cross', 'still']), /holds Cross, which the enum mood is to lose/);
    expect(await db.drift()).toEqual([]);
    await db.run(
      'ALTER TABLE person DROP FOREIGN KEY to_label',
      "ALTER TABLE label MODIFY mood enum('Cross','Still') NOT NULL",
    );
    expect(await db.drift()).toEqual([
      expect.stringContaining("label.mood has the type enum('Cross','Still')"),
      expect.stringContaining('to_label'),
    ]);
  });

  test('a column becomes an enum, and something else again, by the text of its values', async () => {
    const db = await open(engine);
    const level = { name: 'level', members: ['3', '1', 'top'] };
    const alter = (column) => ({ op: 'alterColumn', table: 'item', column });
    await db.change(create(enumObject(level)), table('item', [int('id'), int('n'), text('s')]));
    await db.run("INSERT INTO item VALUES (1, 1, 'top'), (2, 2, 'Top')");
    await db.refuses(alter(member('n', level)), /item.n holds values that are not among 3, 1, top/);
    await db.refuses(alter(member('s', level)), /item.s holds values that are not among/);
    await db.run("UPDATE item SET n = 3, s = '1' WHERE id = 2");
    await db.change(alter(member('n', level)), alter(member('s', level)));
    await db.refuses(alter(int('s')), /item.s holds values that do not fit int/);
    await db.change(alter(int('n')));
    expect(await db.rows('SELECT n, s FROM item ORDER BY id')).toEqual(['1 top', '3 1']);
  });

  test('tables change their character set and collation together, unless that would lose something', async () => {
    const db = await open(engine);
    const both = (options) => ['land', 'town'].map((name) => ({ op: 'setTableOptions', table: name, ...options }));
    const columns =
      "SELECT concat(table_name, '.', column_name), column_type, collation_name FROM information_schema.columns WHERE table_schema = database() AND collation_name IS NOT NULL ORDER BY 1";
    const notes = { name: 'notes', type: { kind: 'text' }, sqlType: 'text', nullable: true };
    await db.change(
      table('land', [text('code'), notes, text('tag', { charset: 'ascii', nullable: true })], {
        collation: 'utf8mb4_bin',
      }),
      table('town', [int('id'), text('land')], {
        collation: 'utf8mb4_bin',
        foreignKeys: [refers('land', 'land', 'code')],
      }),
    );
    await db.run("INSERT INTO land (code, notes) VALUES ('é', 'Ω'), ('É', 'ß')", "INSERT INTO town VALUES (1, 'é')");
    await db.refuses(both({ collation: 'utf8mb4_general_ci' }), /same values in land \(code\)/);
    await db.refuses(both({ collation: 'latin1_bin' }), /land.notes holds characters that latin1 lacks/);
    expect(await db.drift()).toEqual([]);
    await db.run("DELETE FROM land WHERE code = 'É'", "UPDATE land SET notes = 'ß'");
    await db.change(...both({ charset: 'latin1' }));
    await db.change(...both({ collation: 'utf8mb4_general_ci' }));
    expect(await db.rows(columns)).toEqual([
      'land.code varchar(20) utf8mb4_general_ci',
      'land.notes text utf8mb4_general_ci',
      'land.tag varchar(20) ascii_general_ci',
      'town.land varchar(20) utf8mb4_general_ci',
    ]);
    expect(await db.rows('SELECT code, notes FROM land JOIN town ON land = code')).toEqual(['é ß']);
    await db.run('ALTER TABLE town COLLATE utf8mb4_bin', 'ALTER TABLE land MODIFY tag varchar(20)');
    expect(await db.drift()).toEqual([
      expect.stringContaining('land.tag has the type'),
      expect.stringContaining('town has the collation utf8mb4_bin'),
    ]);
  });

  test('a new foreign key takes the collation that its parent has, though the history says none', async () => {
    const db = await open(engine);
    await db.change(table('land', [text('code')]));
    await db.run('ALTER TABLE land CONVERT TO CHARACTER SET latin1');
    const foreignKey = refers('land', 'land', 'code');
    await db.change(
      table('town', [int('id'), text('land')], { foreignKeys: [foreignKey] }),
      table('lake', [int('id'), text('land')]),
    );
    await db.change({ op: 'addForeignKey', table: 'lake', foreignKey: { ...foreignKey, name: 'lake_land' } });
    await expect(db.run("INSERT INTO lake VALUES (1, 'x')")).rejects.toMatchObject({
      name: 'ForeignKeyViolationError',
    });
  });

  test("a table's engine, options and partitions change with its rows in it", async () => {
    const db = await open(engine);
    const set = (mysql?) => ({ op: 'setTableOptions', table: 'log', ...(mysql && { clauses: { mysql } }) });
    await db.change(table('log', [int('id')], { clauses: { mysql: 'engine MyISAM, max_rows = 9' } }));
    await db.run('INSERT INTO log VALUES (1), (20)');
    await db.refuses(set('ENGINE=BLACKHOLE'), /has rows, which the engine blackhole would lose/);
    await db.change(
      set(
        'row_format=compact partition by range (id) (partition a values less than (5 + 5), partition b values less than (maxvalue))',
      ),
    );
    await db.refuses(
      table('entry', [int('id')], { foreignKeys: [refers('id', 'log', 'id')] }),
      /log has partitions/,
      UnsupportedError,
    );
    await db.run('ALTER TABLE log PARTITION BY HASH (id)');
    expect(await db.drift()).toEqual([expect.stringContaining('Table log has the clauses')]);
    if (db.isMariadb) {
      await db.change(set('WITH SYSTEM VERSIONING'), {
        op: 'addColumn',
        table: 'log',
        column: int('n', { nullable: true }),
      });
      await db.run('UPDATE log SET n = 1');
      await db.refuses(set(), /holds earlier versions/);
      await db.run('DELETE HISTORY FROM log');
    }
    await db.change(set());
    expect((await db.session.introspect({ whole: true })).tables[0].clauses).toBeUndefined();
    expect(await db.rows('SELECT id FROM log')).toEqual(['1', '20']);
  });

  test('special columns and indexes are added, changed and compared', async () => {
    const db = await open(engine);
    const add = (column) => ({ op: 'addColumn', table: 'post', column });
    const index = (name, more) => ({ op: 'addIndex', table: 'post', index: { name, columns: ['title'], ...more } });
    const size = int('size', { nullable: true, generated: ['char_length(', { column: 'title' }, ')'], virtual: true });
    const lower = index('lower', {
      columns: [],
      unique: true,
      keys: [{ sql: ['LOWER( ', { column: 'title' }, ' )'] }],
    });
    await db.change(table('post', [int('id'), text('title')]));
    await db.run("INSERT INTO post VALUES (5, 'one'), (9, 'three')");
    await db.change(
      add(size),
      add(int('seq', { identity: { kind: 'byDefault' } })),
      index('by_seq', { columns: ['seq'] }),
      index('by_size', { columns: ['size'] }),
      index('start', {
        keys: [{ column: 'title', length: 3, descending: true }],
        comment: "it's short",
        using: 'btree',
      }),
      index('words', { using: 'fulltext' }),
    );
    await db.refuses(index('trigrams', { using: 'gin' }), /no gin index.*`only`/, UnsupportedError);
    await db.refuses({ op: 'dropIndex', table: 'post', name: 'by_seq' }, /no index starts with it/, UnsupportedError);
    if (db.isMariadb || db.isOld)
      await db.refuses(lower, /cannot index an expression.*virtual: true/, UnsupportedError);
    else await db.change(lower, index('hidden', { with: { invisible: true } }));
    await db.change({ op: 'renameColumn', table: 'post', name: 'title', to: 'head' });
    await db.change({ op: 'alterColumn', table: 'post', column: int('size', { nullable: true }) });
    await db.run("INSERT INTO post (id, head) VALUES (10, 'four')");
    expect(await db.rows('SELECT seq, size FROM post ORDER BY id')).toEqual(['1 3', '2 5', '3 ']);
    await db.run(
      'ALTER TABLE post DROP INDEX start, DROP INDEX words, MODIFY seq int NOT NULL',
      'ALTER TABLE post ADD KEY start (head(4)), ADD KEY words (head)',
    );
    expect((await db.drift()).map((message) => message.split(' ')[1])).toEqual(['post.seq', 'start', 'words']);
  });

  const objects = [
    {
      kind: 'view',
      name: 'all_items',
      create: 'create view all_items as select * from item where n <> 0 and "a" != \'b\'',
    },
    {
      kind: 'function',
      name: 'twice',
      create: "create function twice(n integer) returns NUMERIC(5) comment 'x' no sql deterministic return n * 2",
    },
    {
      kind: 'procedure',
      name: 'note',
      create:
        "SET sql_mode = 'PIPES_AS_CONCAT';\nDELIMITER $$\ncreate procedure note(n int) begin set @note = 'n;' || n; end$$\nDELIMITER ;",
    },
    {
      kind: 'trigger',
      name: 'second',
      on: 'item',
      create:
        'create trigger second before insert on item for each row follows first begin set new.n = twice(new.n); call note(new.n); end',
      uses: [{ kind: 'trigger', name: 'first', on: 'item' }],
    },
    {
      kind: 'trigger',
      name: 'first',
      on: 'item',
      create: 'create trigger first before insert on item for each row set new.n = new.n + 1',
    },
    {
      kind: 'event',
      name: 'sweep',
      create: 'create event sweep on schedule every 2 hour disable do delete from item where n = 0',
    },
  ];
  const edited = (at, from, to) => ({
    op: 'replaceObject',
    object: { ...objects[at], create: objects[at].create.replace(from, to) },
  });

  test('objects are created, replaced and dropped, and the server spelling them anew is no drift', async () => {
    const db = await open(engine);
    const mode = await db.rows('SELECT @@sql_mode');
    await db.change(table('item', [int('id'), int('n')]), ...objects.map(create));
    await db.change(edited(0, '<> 0', '> 0'), edited(1, '* 2', '* 3'), edited(4, '+ 1', '+ 2'));
    await db.change({ op: 'addColumn', table: 'item', column: int('m', { nullable: true }) });
    await db.run('INSERT INTO item VALUES (1, 1, 7)');
    expect(await db.rows('SELECT n, m, @note, @@sql_mode FROM all_items')).toEqual([`9 7 n;9 ${mode}`]);

    const { schema } = db;
    const drifted = [
      edited(0, '<> 0', '< 0'),
      edited(1, '(5)', '(6)'),
      edited(2, 'PIPES_AS_CONCAT', ''),
      edited(3, 'follows', 'precedes'),
      edited(5, '2 hour', '3 hour'),
    ];
    await db.change(...drifted, { op: 'replaceObject', object: objects[4] });
    db.schema = schema;
    expect(await db.drift()).toEqual([
      'The view all_items has another definition in the database.',
      'The function twice has another size of result in the database.',
      "The procedure note runs under the sql_mode '', and should run under 'PIPES_AS_CONCAT'.",
      'The trigger second on item should run after first, and does not.',
      'The trigger first on item has another body in the database.',
      'The event sweep has another interval in the database.',
    ]);
    await db.change(...objects.map((object) => ({ op: 'dropObject', object })), { op: 'dropTable', table: 'item' });
    expect(await db.session.introspect({ whole: true })).toEqual({ tables: [], objects: [] });
    db.schema = schema;
    expect((await db.drift()).filter((message) => message.endsWith('is missing.'))).toHaveLength(7);
  });

  test("a script makes the objects with the engine's own client", async () => {
    const db = await open(engine);
    const changes = [table('item', [int('id'), int('n')]), ...objects.map(create)];
    await db.script(...changes);
    db.schema = applyDatabaseChanges(db.schema, changes);
    expect(await db.drift()).toEqual([]);
    const read = (await db.session.introspect({ whole: true })).objects;
    expect(JSON.stringify(read)).not.toMatch(new RegExp(`DEFINER|${await db.rows('SELECT database()')}`));
    expect(read.find(({ name }) => name === 'second').uses).toEqual([
      { table: 'item', columns: ['n'] },
      { kind: 'trigger', name: 'first', on: 'item' },
      { kind: 'function', name: 'twice' },
      { kind: 'procedure', name: 'note' },
    ]);
  });

  test('a view on what is missing is named, since no history could make it', async () => {
    const db = await open(engine);
    await db.run('CREATE TABLE gone (n int)', 'CREATE VIEW broken AS SELECT n FROM gone', 'DROP TABLE gone');
    const inexpressible = [{ kind: 'view', name: 'broken', reason: 'it uses something that is missing' }];
    expect(await db.session.introspect({ whole: true })).toEqual({ tables: [], objects: [], inexpressible });
  });

  test('createTables() makes an object under its own settings, and leaves those of the pool', async () => {
    const greet = schemaObject({
      kind: 'function',
      name: 'greet',
      create:
        "SET NAMES utf8, sql_mode = 'PIPES_AS_CONCAT'; CREATE FUNCTION greet() RETURNS text NO SQL RETURN 'a' || 'b'",
    });
    const { db } = await openDatabase(engine, [greet]);
    const rows = await db.query(sql`SELECT greet() AS inside, ${'👍'} AS outside, @@sql_mode LIKE '%PIPES%' AS mode`);
    expect(rows).toEqual([{ inside: 'ab', outside: '👍', mode: 0 }]);
  });

  test('a sequence keeps its place when it changes, and only MariaDB has one', async () => {
    const db = await open(engine);
    const sequence = (options) => ({ kind: 'sequence', name: 'ticket', create: `CREATE SEQUENCE ticket ${options}` });
    if (!db.isMariadb) return db.refuses(create(sequence('')), /has no sequences/, UnsupportedError);
    await db.change(
      table('sale', [int('id', { default: { sql: ['NEXT VALUE FOR ticket'] } })]),
      create(sequence('START 10 NOCACHE')),
    );
    await db.run('INSERT INTO sale () VALUES (), ()');
    await db.change({ op: 'replaceObject', object: sequence('INCREMENT = 10 NOCACHE') });
    await db.run('INSERT INTO sale () VALUES (), ()', 'ALTER SEQUENCE ticket CYCLE');
    expect(await db.rows('SELECT min(id), max(id) - 20 BETWEEN 1 AND 20 FROM sale')).toEqual(['10 1']);
    expect(await db.drift()).toEqual(['The sequence ticket has another range or step in the database.']);
  });
});
