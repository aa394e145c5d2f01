import { field, Model, QuerySet } from '@rerio/core';
import { z } from 'zod';

class BookQuery extends QuerySet {
  long() {
    return this.where(Book.PAGES.gt(500));
  }
}

export class Book extends Model.define(
  'Book',
  { title: field.string({ maxLength: 50, validate: z.string().min(2) }), pages: field.int({ min: 1 }) },
  { orderBy: ['-pages', 'title'], computed: ['isLong'] },
) {
  static QuerySet = BookQuery;
  #reads = 0;
  opened = false;
  get isLong() {
    return this.pages > 500;
  }
  get initial() {
    return this.title[0];
  }
  read() {
    return ++this.#reads;
  }
}

export class Seat extends Model.define(
  'Seat',
  { line: field.string(), place: field.int() },
  { primaryKey: ['line', 'place'] },
) {}

let tokens = 0;
export class Visit extends Model.define('Visit', {
  page: field.string(),
  note: field.virtual(z.string(), { nullable: true }),
  source: field.virtual(field.string({ maxLength: 5 }), { default: null }),
  site: field.virtual(z.url(), { default: 'https://example.com' }),
  token: field.virtual(field.int(), { default: () => ++tokens }),
  slug: field.virtual(z.string()),
}) {
  constructor(values) {
    super({ ...values, slug: values.page?.toLowerCase() });
  }
}

export class Login extends Model.define('Login', { name: field.string(), password: field.virtual(z.string()) }) {}

export class Person extends Model.define(
  'Person',
  { first: field.string(), last: field.string() },
  { computed: { full: (person) => `${person.first} ${person.last}`, letters: (person) => person.last.length } },
) {}
