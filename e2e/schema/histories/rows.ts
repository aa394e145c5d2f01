import { describeModels } from '@rerio/core/tooling';
import { expect } from 'vitest';
import { byUid, cellOf, typeOf } from './design.js';
import { storedName } from './models.js';
import { modelValue } from './values.js';

/** Reads and writes the rows of a design, in the tables that its models describe. */
export class Rows {
  constructor(runner, classes) {
    Object.assign(this, { runner, classes, described: describeModels([...classes.values()]) });
    this.writer = runner.session.planner.writer;
  }

  #describe(model) {
    return this.described.find((each) => each.model === this.classes.get(model.uid));
  }

  #linkTable(model, link) {
    return this.described.find(({ linkOf }) => linkOf?.model === model.name && linkOf.field === link.name).table;
  }

  #column(model, field) {
    return this.#describe(model).fields.find(({ name }) => name === storedName(field)).column;
  }

  #insert(table, cells) {
    const { writer, runner } = this;
    const literal = ([, type, value]) =>
      runner.dialect.types.literal(type.kind === 'json' ? value : modelValue(type, value), type);
    const values =
      cells.length > 0 ? `${writer.names(cells.map(([name]) => name))} VALUES (${cells.map(literal)})` : '';
    const blank = runner.dialect.name === 'mysql' ? 'VALUES ()' : 'DEFAULT VALUES';
    return runner.session.query(`INSERT INTO ${writer.table(table)} ${values || blank}`);
  }

  /** Counting keys and server defaults are left to the database, so a wrong one shows in the rows. */
  async insert(design, added) {
    for (const { model, row } of added) {
      const given = model.fields.filter(
        (field) => !field.auto && !field.source && row[field.uid] !== field.serverDefault,
      );
      const cells = given.map((field) => [this.#column(model, field), typeOf(design, field), row[field.uid]]);
      await this.#insert(this.#describe(model).table, cells);
      for (const link of model.links) {
        const table = this.#linkTable(model, link);
        for (const target of row[link.uid]) {
          const pair = [row[model.fields[0].uid], target];
          await this.#insert(
            table,
            table.columns.map(({ name, type }, at) => [name, type, pair[at]]),
          );
        }
      }
    }
  }

  async #select(table, columns) {
    const { writer, runner } = this;
    const text = `SELECT ${columns.map(({ name }) => writer.name(name))} FROM ${writer.table(table)}`;
    const types = columns.map(({ type }) => type);
    // The sqlite3 driver reads integers as doubles.
    const exact = ({ name, type }) =>
      type.kind === 'bigInt' ? `CAST(${writer.name(name)} AS TEXT)` : writer.name(name);
    const statement = {
      text: runner.dialect.name === 'sqlite' ? `SELECT ${columns.map(exact)} FROM ${writer.table(table)}` : text,
      ...{ operation: 'select', parameters: [], columns: types, reusable: false },
    };
    const decode = (value, at) => {
      const decoded = value === null ? null : (runner.dialect.types.decoder(types[at])?.(value) ?? value);
      return types[at].kind === 'json' ? JSON.parse(decoded) : decoded;
    };
    return inOrder((await runner.connection.execute(statement, [])).rows.map((row) => row.map(decode)));
  }

  /** What the tables hold, and what they should, each by the name of a model or a link. */
  async compare(design) {
    const [found, expected] = [{}, {}];
    for (const model of design.models) {
      const fields = model.fields.filter(({ lost }) => !lost);
      const columns = fields.map((field) => ({ name: this.#column(model, field), type: typeOf(design, field) }));
      found[model.name] = await this.#select(this.#describe(model).table, columns);
      expected[model.name] = model.rows.map((row) =>
        fields.map((field, at) => modelValue(columns[at].type, cellOf(model, field, row))),
      );
      for (const link of model.links) {
        const table = this.#linkTable(model, link);
        const pairs = model.rows.flatMap((row, at) => row[link.uid].map((target) => [String(at + 1), target]));
        found[`${model.name}.${link.name}`] = await this.#select(table, table.columns);
        expected[`${model.name}.${link.name}`] = pairs.map((pair) =>
          pair.map((value, at) => modelValue(table.columns[at].type, value)),
        );
      }
    }
    return { found, expected };
  }

  /** Gives every row the enum's first member, which later versions may rename and never remove. */
  async setMembers({ extras }) {
    const member = this.writer.text(byUid(extras.members, 0).name);
    for (const { model } of extras.items.filter(({ kind }) => kind === 'enum')) {
      await this.runner.session.query(
        `UPDATE ${this.writer.table(this.#describe({ uid: model }).table)} SET mood = ${member}`,
      );
    }
  }

  /** Rows that had the enum in the `other` version too hold its first member, under its present name. */
  async expectMembers({ extras }, other) {
    const owners = (each) => (each?.items ?? []).filter(({ kind }) => kind === 'enum').map(({ model }) => model);
    for (const uid of owners(extras).filter((each) => owners(other?.extras).includes(each))) {
      const rows = await this.runner.session.query(
        `SELECT mood FROM ${this.writer.table(this.#describe({ uid }).table)}`,
      );
      expect(rows, 'the members').toEqual(rows.map(() => [byUid(extras.members, 0).name]));
    }
  }

  async deleteAll() {
    const tables = this.described.map(({ table }) => this.writer.table(table));
    const deletes = tables.map((table) => `DELETE FROM ${table}`);
    const statements = {
      postgres: [`TRUNCATE ${tables}`],
      mysql: ['SET foreign_key_checks = 0', ...deletes, 'SET foreign_key_checks = 1'],
      sqlite: ['PRAGMA foreign_keys = OFF', ...deletes, 'PRAGMA foreign_keys = ON'],
    };
    for (const statement of statements[this.runner.dialect.name]) await this.runner.session.query(statement);
  }
}

function inOrder(rows) {
  return rows.sort((a, b) => Number(a[0]) - Number(b[0]) || Number(a[1]) - Number(b[1]));
}
