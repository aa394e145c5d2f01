import { field, Model, now, sql } from '@rerio/core';
import { z } from 'zod';

export class Author extends Model.define(
  'Author',
  {
    name: field.string({ maxLength: 20, comment: 'As on the cover' }),
    email: field.string({ nullable: true, validate: z.email() }),
    passwordHash: field.text({ nullable: true, hidden: true, readOnly: true }),
    pin: field.int({ nullable: true, hidden: true }),
  },
  { computed: { initial: (author) => author.name[0] } },
) {}

export class Tag extends Model.define('Tag', { name: field.string() }) {}

export class Book extends Model.define(
  'Book',
  {
    title: field.string(),
    pages: field.int({ min: 1, default: 100 }),
    sold: field.bigInt({ default: 0n }),
    price: field.decimal({ precision: 6, scale: 2, nullable: true }),
    publishedAt: field.dateTime({ nullable: true }),
    author: field.foreignKey(() => Author),
    editor: field.foreignKey(() => Author, { nullable: true, hidden: true, reverse: false }),
    tags: field.manyToMany(() => Tag),
  },
  { computed: ['isLong'] },
) {
  get isLong() {
    return this.pages > 500;
  }
}

/** One field of each sort that outside input may not set. */
export class Account extends Model.define(
  'Account',
  {
    name: field.string(),
    admin: field.boolean({ default: false, readOnly: true }),
    version: field.int(),
    deletedAt: field.dateTime({ nullable: true }),
    letters: field.int({ generated: sql`length(name)` }),
    createdAt: field.dateTime({ serverDefault: now() }),
  },
  { version: 'version', softDelete: 'deletedAt' },
) {}
