import { field, Model, now, sql } from '@rerio/core';
import { describeModels } from '@rerio/core/tooling';
import { describe, expect, test } from 'vitest';
import { definitionFault } from '../support/faults.js';

const member = (options, fields = {}) =>
  Model.define('Member', { login: field.string(), age: field.int(), ...fields }, options);
const indexOf = (entry) => member({ indexes: (_, f) => [entry(f)] }).table.indexes[0];
const columnOf = (own) => member({}, { own }).table.columns.at(-1);
const lower = (f) => sql`lower(${f.login})`;

describe('indexes', () => {
  test('plain fields have no keys, in whichever form they are given', () => {
    const plain = indexOf(() => ['login', '-age']);
    expect(plain).toEqual({ name: plain.name, columns: ['login', 'age'], descending: ['age'] });
    expect(indexOf((f) => ({ fields: [{ field: f.login }, { field: '-age' }], with: {}, include: [] }))).toEqual(plain);
    expect(indexOf((f) => [f.login, f.age.desc({ nulls: 'first' })])).toEqual(plain);
  });

  test('expressions and details give keys', () => {
    const entry = (f) => ({
      fields: [lower(f).desc(), { field: 'login', ops: 'text_pattern_ops', length: 8, collation: 'C', nulls: 'last' }],
      using: 'BTREE',
      with: { fillfactor: 70 },
      include: [f.age],
      only: ['sqlite', 'postgres'],
    });
    expect(indexOf(entry)).toEqual({
      name: expect.stringMatching(/^member_login_idx_/),
      columns: ['login'],
      keys: [
        { sql: ['lower(', { column: 'login' }, ')'], descending: true },
        { column: 'login', nulls: 'last', ops: 'text_pattern_ops', length: 8, collation: 'C' },
      ],
      using: 'btree',
      with: { fillfactor: 70 },
      include: ['age'],
      only: ['postgres', 'sqlite'],
    });
  });

  test('generated names tell indexes apart, and never change', () => {
    const entries = [
      () => ['login'],
      (f) => [lower(f)],
      () => [{ field: 'login', ops: 'gin_trgm_ops' }],
      () => ({ fields: ['login'], using: 'hash' }),
      () => ({ fields: ['login'], include: ['age'], only: ['postgres'] }),
      () => ({ fields: ['login'], with: { fillfactor: 70, deduplicate_items: false } }),
      () => ({ fields: ['login'], with: { deduplicate_items: false, fillfactor: 70 }, comment: 'No matter' }),
    ];
    expect(entries.map((entry) => indexOf(entry).name)).toMatchInlineSnapshot(`
      [
        "member_login_idx_3d93f03a",
        "member_login_idx_d78f9f83",
        "member_login_idx_20b61e07",
        "member_login_idx_bdacc574",
        "member_login_idx_fde71974",
        "member_login_idx_f9175753",
        "member_login_idx_f9175753",
      ]
    `);
  });

  test('a special index stands in neither for a unique field nor for the index of a foreign key', () => {
    const Team = Model.define('Team', {});
    const { indexes } = member(
      {
        unique: (_, f) => [{ name: 'mixed', fields: ['code', lower(f)] }],
        indexes: [{ name: 'elsewhere', fields: ['team'], only: ['postgres'] }],
      },
      { code: field.int({ unique: true }), team: field.foreignKey(() => Team) },
    ).table;
    expect(indexes.slice(2)).toMatchObject([{ columns: ['code'], unique: true }, { columns: ['team_id'] }]);
  });

  test.each([
    [() => ({ fields: ['login'], using: 'gin; DROP' }), /using must be the name of an index method/],
    [() => ({ fields: ['login'], with: { a: null } }), /with must hold text, numbers or booleans/],
    [() => ({ fields: ['login'], only: 'postgres' }), /only must be a list of dialects' names/],
    [() => ({ fields: ['login'], include: ['agee'] }), /include names "agee".*Did you mean "age"/],
    [() => ({ fields: ['login'], deferrable: 'deferred' }), /there is no option "deferrable"/],
    [() => [{ field: 'login', opclass: 'x' }], /there is no option "opclass"/],
    [() => [{ field: 'login', length: 0 }], /length must be a whole number/],
    [() => [{ ops: 'x' }], /indexes takes names and references of fields, expressions/],
    [(f) => [lower(f), lower(f).desc()], /names an expression twice/],
  ])('%s is refused', (entry, message) => {
    expect(definitionFault(() => member({ indexes: (_, f) => [entry(f)] }))).toMatch(message);
  });
});

describe('columns', () => {
  const mood = { name: 'mood', members: ['calm', 'cross'] };

  test.each([
    [field.enum(mood.members, { native: 'mood' }), { type: { kind: 'string', maxLength: 255 }, enum: mood }],
    [
      field.array(field.enum(mood.members, { native: { schema: 'app', name: 'mood' } })),
      { type: { kind: 'array', of: { kind: 'string', maxLength: 255 } }, enum: { ...mood, schema: 'app' } },
    ],
    [field.text({ charset: 'latin1' }), { type: { kind: 'text' }, charset: 'latin1' }],
    [field.dateTime({ serverOnUpdate: now() }), { type: { kind: 'dateTime' }, onUpdate: { now: true } }],
    [field.int({ generated: sql`1`, virtual: true }), { type: { kind: 'int' }, generated: ['1'], virtual: true }],
    [field.int({ identity: 'serial' }), { type: { kind: 'int' }, identity: { kind: 'serial' } }],
    [field.int({ clauses: { mysql: 'INVISIBLE' } }), { type: { kind: 'int' }, clauses: { mysql: 'INVISIBLE' } }],
    [field.int({ virtual: false, clauses: {} }), { type: { kind: 'int' } }],
  ])('case %# is plain data', (own, column) => {
    expect(columnOf(own)).toStrictEqual({ name: 'own', ...column });
  });

  test.each([
    [() => field.enum([1, 2], { native: 'n' }), /a native enum's members must be strings/],
    [() => field.enum(['a'], { native: true }), /native is the name of the enum's type/],
    [() => field.enum(['a'], { native: 'n', type: 'text' }), /cannot have type/],
    [() => field.enum(['a'], { renamedMembers: { b: 'a' } }), /renamedMembers needs native/],
    [() => field.enum(['a'], { native: 'n', renamedMembers: { b: 'c' } }), /"c", which is no member/],
    [() => field.enum(['a', 'b'], { native: 'n', renamedMembers: { b: 'a' } }), /"b", which is still a member/],
    [() => field.dateTime({ serverOnUpdate: new Date() }), /serverOnUpdate takes only now\(\)/],
    [() => field.dateTime({ serverOnUpdate: now(), onUpdate: now() }), /cannot have onUpdate/],
    [() => field.int({ virtual: true }), /virtual needs generated/],
    [() => field.int({ identity: 'sometimes' }), /identity must be 'always' or 'byDefault' or 'serial'/],
    [() => field.int({ clauses: 'INVISIBLE' }), /clauses must be text for each dialect/],
    [() => field.array(field.string({ charset: 'latin1' })), /charset has no meaning for the items/],
  ])('%s is refused', (own, message) => {
    expect(definitionFault(() => member({}, { own: own() }))).toMatch(message);
  });
});

test('a check cannot depend on the order of a native enum', () => {
  const fields = { mood: field.enum(['b', 'a'], { native: 'mood' }) };
  const define = () => member({ checks: (_, f) => ({ low: f.mood.lt('b') }) }, fields);
  expect(definitionFault(define)).toMatch(/cannot hold a native enum's order/);
});

describe('a foreign key of text', () => {
  const latin = { charset: { mysql: 'latin1' }, collation: { mysql: 'latin1_bin' } };
  const country = (ofField, ofModel) =>
    Model.define('Country', { code: field.string({ primaryKey: true, ...ofField }) }, ofModel);
  const rulesOf = ({ charset, collation }) => ({ charset, collation });
  const holder = (target, options) =>
    rulesOf(member(options, { country: field.foreignKey(() => target) }).table.columns.at(-1));

  test("takes the character set and collation of its key, or of the key's table", () => {
    expect(holder(country(latin))).toEqual(latin);
    expect(holder(country({}, latin))).toEqual(latin);
    expect(holder(country({ charset: latin.charset }, { collation: { mysql: 'utf8mb4_bin', postgres: 'C' } }))).toEqual(
      {
        charset: latin.charset,
        collation: { postgres: 'C' },
      },
    );
  });

  test('states nothing that its own table gives it', () => {
    expect(holder(country({}, latin), latin)).toEqual({});
    expect(holder(country())).toEqual({});
  });

  test('does so in a link table too', () => {
    const target = country({}, latin);
    const [, link] = describeModels([member({}, { visited: field.manyToMany(() => target) })]);
    expect(link.table.columns.map(rulesOf)).toEqual([{}, latin]);
  });
});

test('children inherit the options of a table, and named indexes get their names', () => {
  const options = { collation: { postgres: 'C' }, rowSecurity: 'force', clauses: { sqlite: 'STRICT' } };
  const Base = Model.abstract(
    { login: field.string() },
    {
      ...options,
      unique: (_, f) => [{ name: 'ci', fields: [lower(f)], deferrable: 'deferred' }],
      checks: (_, f) => ({ filled: { check: f.login.ne(''), only: ['postgres'], notValid: true } }),
    },
  );
  expect(Base.define('Guest', {}).table).toMatchObject({
    ...options,
    indexes: [{ name: 'guest_ci', deferrable: 'deferred' }],
    checks: [{ name: 'guest_filled', only: ['postgres'], notValid: true }],
  });
  expect(Base.define('Open', {}, { rowSecurity: false }).table).not.toHaveProperty('rowSecurity');
  expect(definitionFault(() => member({ rowSecurity: 'on' }))).toMatch(/rowSecurity is true, false or 'force'/);
});
