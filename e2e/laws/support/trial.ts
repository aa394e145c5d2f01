import { inspect } from 'node:util';
import { sql } from '@rerio/core';
import { expect } from 'vitest';
import type { Engine } from '../../harness/index.js';
import type { Random } from '../../schema/histories/random.js';
import type { Column } from '../columns/column.js';

/** A value, and the SQL that stores it where another program does. */
export interface Sample {
  value: unknown;
  sql?: string;
}

const printed = (value) => inspect(value, { sorted: true, depth: null, maxStringLength: null, breakLength: Infinity });

/** Text that is the same for equal values, and that a failure can show. */
export const show = (value) =>
  typeof value === 'object' && value !== null ? printed(value) : `${typeof value} ${value}`;

/** One seeded run of one role, in a transaction that is then undone. */
export class Trial {
  /** Each answer, to compare with those that another way of sending statements gets. */
  readonly answers: string[] = [];
  /** The column's edge values and a few made-up ones, in any order. */
  readonly samples: Sample[];

  constructor(
    readonly engine: Engine,
    readonly db,
    readonly column: Column,
    readonly random: Random,
  ) {
    const { values, stored = [], invent } = column;
    const invented = invent ? [invent(random), invent(random)] : [];
    this.samples = this.shuffled([
      ...[...values, ...invented].map((value) => ({ value })),
      ...stored.map(([text, value]) => ({ value, sql: text })),
    ]);
  }

  shuffled(list) {
    return this.random.some(list, list.length);
  }

  /** The samples, less those whose value an earlier one has. */
  get distinct(): Sample[] {
    const seen = new Set();
    return this.samples.filter(({ value }) => seen.size < seen.add(show(value)).size);
  }

  /** A value that Rerio may write. */
  writable() {
    return this.random.pick(this.samples.filter((sample) => sample.sql === undefined)).value;
  }

  /** A decimal with more decimals than its field can be read and found, but not given as input. */
  accepts(value) {
    return this.column.kind !== 'decimal' || (value.split('.')[1] ?? '').length <= this.column.options.scale;
  }

  /** Stores rows of `{ value, sql }` and whole numbers, each by SQL or through the model. */
  async seed(Row, rows, name = 'v') {
    const own = rows.filter((row) => row.sql === undefined);
    await Row.bulkCreate(own.map(({ value, sql: _, ...rest }) => ({ ...rest, [name]: value })));
    const foreign = rows.filter((row) => row.sql !== undefined);
    if (foreign.length === 0) return;
    const others = Object.keys(foreign[0]).filter((key) => key !== 'value' && key !== 'sql');
    const tuples = foreign.map((row) => `(${[row.sql, ...others.map((key) => row[key])]})`);
    await this.db.query(sql.raw(`INSERT INTO ${Row.table.name} (${['v', ...others]}) VALUES ${tuples}`));
  }

  /** Stores each sample, some of them twice, and two NULLs. Gives `{ id, v }` of each row, as it is then loaded. */
  async fill(Row) {
    const samples = [...this.samples, ...this.random.some(this.samples, 2), { value: null }, { value: null }];
    const rows = this.shuffled(samples).map((sample, index) => ({ ...sample, id: index + 1, n: 0 }));
    await this.seed(Row, rows);
    const loaded = (await Row.query().all()).map(({ id, v }) => ({ id, v }));
    const expected = rows.map(({ id, value }) => ({ id, v: value }));
    this.same('each value is read as it was stored', loaded, expected);
    return loaded;
  }

  /** Keeps an answer that no law fixes by itself, and gives it back. */
  note(answer) {
    this.answers.push(show(answer));
    return answer;
  }

  same(law: string, actual, expected) {
    this.note(actual);
    if (this.answers.at(-1) !== show(expected)) expect(actual, law).toStrictEqual(expected);
  }

  /** The same items, in any order. */
  sameItems(law: string, actual, expected) {
    this.same(law, actual.map(show).sort(), expected.map(show).sort());
  }

  async finds(law: string, query, rows) {
    const wanted = rows.map(({ id }) => id).sort((one, other) => one - other);
    this.same(law, await query.orderBy('id').pluck('id'), wanted);
  }

  /** The instance is as its row is. */
  async isFresh(law: string, instance, query) {
    this.same(`after ${law}, the instance equals a fresh read`, { ...instance }, { ...(await query.get()) });
    this.same(`after ${law}, the instance is saved`, instance.saved, true);
  }

  /** In a savepoint, since an error ends a transaction on some engines. */
  async fails(law: string, work, error) {
    await expect(this.db.transaction(work), law).rejects.toThrow(error);
  }

  /** Cursor pages of any size give the rows of `all()`, in its order. */
  async pagesJoin(query, pick = (row) => row.id) {
    const all = (await query.all()).map(pick);
    const size = this.random.between(1, 4);
    const joined = [];
    let after = null;
    do {
      const page = await query.cursorPage({ after, size });
      joined.push(...page.items.map(pick));
      after = page.next;
    } while (after !== null && joined.length <= all.length);
    this.same(`cursor pages of ${size} join up to all()`, joined, all);
    return all;
  }
}
