import type { Migration } from '@rerio/core';

export default {
  format: 1,
  parents: [],
  operations: [
    {
      op: 'createTable',
      table: {
        name: 'label',
        columns: [{ name: 'code', type: { kind: 'string', maxLength: 20 } }],
        primaryKey: ['code'],
      },
    },
    {
      op: 'createTable',
      table: {
        name: 'maker',
        columns: [
          { name: 'id', type: { kind: 'bigInt' }, autoIncrement: true },
          { name: 'created_at', type: { kind: 'dateTime' }, default: { now: true } },
          { name: 'name', type: { kind: 'string', maxLength: 60 } },
          { name: 'site', type: { kind: 'custom' }, sqlType: 'varchar(200)', nullable: true },
          { name: 'parent_id', type: { kind: 'bigInt' }, nullable: true },
        ],
        primaryKey: ['id'],
        indexes: [
          { name: 'maker_name_key_6433d9b2', columns: ['name'], unique: true },
          { name: 'maker_parent_id_idx_487884e1', columns: ['parent_id'] },
        ],
        foreignKeys: [
          {
            name: 'maker_parent_id_fkey_487884e1',
            columns: ['parent_id'],
            references: { table: 'maker', columns: ['id'] },
            onDelete: 'restrict',
            onUpdate: 'restrict',
          },
        ],
      },
    },
    {
      op: 'createTable',
      table: {
        name: 'part',
        columns: [
          { name: 'id', type: { kind: 'bigInt' }, autoIncrement: true },
          { name: 'created_at', type: { kind: 'dateTime' }, default: { now: true } },
          { name: 'name', type: { kind: 'string', maxLength: 60 } },
          { name: 'price', type: { kind: 'decimal', precision: 10, scale: 2 } },
          { name: 'stock', type: { kind: 'int' }, default: { value: 0 } },
          { name: 'double_stock', type: { kind: 'int' }, generated: ['stock * 2'] },
          { name: 'state', type: { kind: 'string', maxLength: 255 } },
          { name: 'version', type: { kind: 'int' } },
          { name: 'deleted_at', type: { kind: 'dateTime' }, nullable: true },
          { name: 'maker_id', type: { kind: 'bigInt' } },
        ],
        primaryKey: ['id'],
        indexes: [
          { name: 'part_maker_id_name_key_95681b2d', columns: ['maker_id', 'name'], unique: true },
          { name: 'part_state_price_idx_0b6951f4', columns: ['state', 'price'], descending: ['price'] },
        ],
        foreignKeys: [
          {
            name: 'part_maker_id_fkey_c2f5b604',
            columns: ['maker_id'],
            references: { table: 'maker', columns: ['id'] },
            onDelete: 'cascade',
            onUpdate: 'restrict',
          },
        ],
        checks: [{ name: 'priced', sql: [{ column: 'price' }, ' >= 0'] }],
      },
    },
    {
      op: 'createTable',
      table: {
        name: 'part_labels',
        columns: [
          { name: 'part_id', type: { kind: 'bigInt' } },
          { name: 'label_id', type: { kind: 'string', maxLength: 20 } },
        ],
        primaryKey: ['part_id', 'label_id'],
        indexes: [{ name: 'part_labels_label_id_idx_8727c368', columns: ['label_id'] }],
        foreignKeys: [
          {
            name: 'part_labels_part_id_fkey_18a4b6f3',
            columns: ['part_id'],
            references: { table: 'part', columns: ['id'] },
            onDelete: 'cascade',
            onUpdate: 'cascade',
          },
          {
            name: 'part_labels_label_id_fkey_8727c368',
            columns: ['label_id'],
            references: { table: 'label', columns: ['code'] },
            onDelete: 'cascade',
            onUpdate: 'cascade',
          },
        ],
      },
    },
    {
      op: 'createTable',
      table: {
        name: 'sample',
        columns: [
          { name: 'batch', type: { kind: 'smallInt' } },
          { name: 'uuid', type: { kind: 'uuid' } },
          { name: 'tiny', type: { kind: 'tinyInt' } },
          { name: 'big', type: { kind: 'bigInt' } },
          { name: 'ratio', type: { kind: 'float' } },
          { name: 'wide', type: { kind: 'decimal', precision: 30, scale: 10 } },
          { name: 'flag', type: { kind: 'boolean' } },
          { name: 'remark', type: { kind: 'text' } },
          { name: 'day', type: { kind: 'date' } },
          { name: 'time', type: { kind: 'time' } },
          { name: 'instant', type: { kind: 'dateTime' } },
          { name: 'data', type: { kind: 'json' } },
          { name: 'bytes', type: { kind: 'binary' } },
          { name: 'words', type: { kind: 'array', of: { kind: 'string', maxLength: 255 } } },
          { name: 'numbers', type: { kind: 'array', of: { kind: 'int' } } },
        ],
        primaryKey: ['batch', 'uuid'],
      },
    },
  ],
} satisfies Migration;
