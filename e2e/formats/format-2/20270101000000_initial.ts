import type { Migration } from '@rerio/core';

export default {
  format: 2,
  parents: [],
  operations: [
    { op: 'createObject', object: { kind: 'enum', name: 'mood', members: ['calm', 'cross', 'numb'] } },
    {
      op: 'createObject',
      object: {
        kind: 'function',
        name: 'shout',
        signature: 'text',
        create: {
          postgres: `CREATE FUNCTION shout(text) RETURNS text
  IMMUTABLE LANGUAGE sql AS 'SELECT upper($1)'`,
        },
      },
    },
    {
      op: 'createTable',
      table: {
        name: 'person',
        columns: [
          { name: 'id', type: { kind: 'int' }, autoIncrement: true },
          { name: 'login', type: { kind: 'string', maxLength: 40 }, charset: { mysql: 'latin1' } },
          {
            name: 'mood',
            type: { kind: 'string', maxLength: 255 },
            default: { value: 'calm' },
            enum: { name: 'mood', members: ['calm', 'cross', 'numb'] },
          },
          { name: 'seen_at', type: { kind: 'dateTime' }, nullable: true, onUpdate: { now: true } },
        ],
        primaryKey: ['id'],
        indexes: [
          {
            name: 'person_login_ci',
            columns: [],
            unique: true,
            keys: [{ sql: ['lower(', { column: 'login' }, ')'] }],
            only: ['postgres', 'sqlite'],
          },
          { name: 'person_login_start', columns: ['login'], keys: [{ column: 'login', length: 8 }], only: ['mysql'] },
          {
            name: 'person_seen',
            columns: ['seen_at'],
            keys: [{ column: 'seen_at', descending: true, nulls: 'last' }],
            with: { fillfactor: 80 },
            include: ['login'],
            only: ['postgres'],
          },
        ],
        checks: [{ name: 'person_not_root', sql: ['shout(', { column: 'login' }, ") <> 'ROOT'"], only: ['postgres'] }],
        collation: { mysql: 'utf8mb4_bin' },
      },
    },
    {
      op: 'createObject',
      object: {
        kind: 'view',
        name: 'logins',
        uses: [{ table: 'person', columns: ['login'] }],
        create: 'CREATE VIEW logins AS SELECT login FROM person',
      },
    },
    {
      op: 'createObject',
      object: { kind: 'view', name: 'moods', create: 'CREATE VIEW moods AS SELECT mood FROM person' },
    },
    { op: 'sql', up: "INSERT INTO person (login) VALUES ('ada')", down: '' },
  ],
} satisfies Migration;
