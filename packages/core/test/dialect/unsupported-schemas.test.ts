import { mysql } from '@rerio/dialect-mysql';
import { postgres } from '@rerio/dialect-postgres';
import { sqlite } from '@rerio/dialect-sqlite';
import { expect, test } from 'vitest';
import { bigInt, create, foreignKey, int, string, table, text } from '../support/table-definitions.js';

const dialects = { sqlite: sqlite(undefined), postgres: postgres(undefined), mysql: mysql(undefined) };
const n = [{ name: 'n', type: int }];
const indexed = (type, rest) =>
  table('t', [{ name: 'n', type }], { indexes: [{ name: 'i', columns: ['n'], ...rest }] });

test.for([
  ['sqlite', table('t', n, { schema: 'shop' }), 'SQLite has no schemas'],
  ['sqlite', table('t', n, { checks: [{ name: 'c', sql: [{ dialects: { mysql: ['1'] } }] }] }), 'Add one for sqlite'],
  ['postgres', table('t', [{ name: 'é'.repeat(32), type: int }]), '63 bytes'],
  ['postgres', table('t', [{ name: 'n', type: { kind: 'custom' }, sqlType: { mysql: 'year' } }]), 'no SQL type'],
  ['mysql', indexed(int, { where: ['n > 0'] }), 'no partial indexes'],
  ['mysql', indexed({ kind: 'json' }), 'cannot index the JSON column n'],
  ['mysql', table('t', [{ name: 'n', type: text }], { primaryKey: ['n'] }), 'Use a shorter string'],
  [
    'mysql',
    table(
      't',
      ['a', 'b'].map((name) => ({ name, type: string(9000) })),
    ),
    'Make the long ones text',
  ],
  ['mysql', table('t', n, { foreignKeys: [foreignKey('f', 'n', 'u', 'set default')] }), "no 'set default'"],
])('%s refuses at planning what it cannot do (%#)', async ([name, unsupported, reason]) => {
  const planner = await dialects[name].schema.planner();
  const plan = async () => planner.plan(new Map(), create(unsupported));
  await expect(plan()).rejects.toMatchObject({ name: 'UnsupportedError', message: expect.stringContaining(reason) });
  await expect(plan()).rejects.toThrow(/^Cannot create table (shop\.)?t: /);
});

test.for([
  [
    table('t', [{ name: 'n', type: text }], { indexes: [{ name: 'i', columns: ['id', 'n'], unique: true }] }),
    'index i uses id',
  ],
  [table('t', n, { checks: [{ name: 'c', sql: ['id > 0'] }] }), 'check c uses id'],
  [table('t', [{ name: 'g', type: int, generated: ['id + 1'] }]), 'generated column g uses id'],
  [
    table('t', n, { checks: [{ name: 'c', sql: ['n > 0'] }], foreignKeys: [foreignKey('f', 'n', 'u', 'set null')] }),
    'which the foreign key f may change',
  ],
])('mysql refuses at planning what it cannot combine (%#)', async ([unsupported, reason]) => {
  const planner = await dialects.mysql.schema.planner();
  expect(() => planner.plan(new Map(), create(unsupported))).toThrow(reason);
});

test.for([
  [
    ['a', 'b'].map((name) => table(name, n, { checks: [{ name: 'positive', sql: ['n > 0'] }] })),
    'b has a check named positive too',
  ],
  [
    [
      table(
        't',
        [
          { name: 'n', type: bigInt },
          { name: 'g', type: bigInt, generated: ['n + 1'] },
        ],
        { foreignKeys: [foreignKey('f', 'n', 't', 'cascade')] },
      ),
    ],
    'generated column g uses n',
  ],
])("Oracle's MySQL refuses at planning what MariaDB takes (%#)", async ([tables, reason]) => {
  const planOn = async (version) => {
    const connection = { execute: async () => ({ rows: [[version]], count: 1 }) };
    return (await dialects.mysql.schema.open(connection, {})).planner.plan(new Map(), create(...tables));
  };
  await expect(planOn('8.4.0')).rejects.toThrow(reason);
  expect(await planOn('10.11.6-MariaDB')).not.toEqual([]);
});
