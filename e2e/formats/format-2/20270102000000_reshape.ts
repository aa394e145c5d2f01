import type { Migration } from '@rerio/core';

export default {
  format: 2,
  parents: ['20270101000000_initial'],
  operations: [
    { op: 'dropObject', object: { kind: 'view', name: 'logins' } },
    { op: 'alterEnum', name: 'mood', members: ['glad', 'quiet', 'cross'], renamed: { calm: 'quiet' } },
    { op: 'setTableOptions', table: 'person', collation: { mysql: 'utf8mb4_bin' }, rowSecurity: true },
    {
      op: 'replaceObject',
      object: { kind: 'view', name: 'moods', create: 'CREATE VIEW moods AS SELECT login, mood FROM person' },
    },
    {
      op: 'createObject',
      object: {
        kind: 'policy',
        name: 'everyone',
        on: 'person',
        create: { postgres: 'CREATE POLICY everyone ON person USING (true)' },
        drop: { postgres: 'DROP POLICY everyone ON person' },
      },
    },
  ],
} satisfies Migration;
