import type { Migration } from '@rerio/core';

export default {
  format: 1,
  parents: ['20261223200216_initial'],
  operations: [
    { op: 'renameColumn', table: 'sample', name: 'remark', to: 'note' },
    { op: 'addColumn', table: 'part', column: { name: 'shipped_at', type: { kind: 'dateTime' }, nullable: true } },
  ],
} satisfies Migration;
