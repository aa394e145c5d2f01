import { applyChanges, schemaOf } from '@rerio/core/tooling';
import { onTestFinished } from 'vitest';
import { engineKinds, freshDatabase } from '../../harness/index.js';

/** One engine of each kind whose SQL these tests can write by hand. */
export const knownEngines = engineKinds.filter(({ kind }) => ['sqlite', 'postgres', 'mysql'].includes(kind));

/** A schema session on a database, with the schema that the changes so far lead to. */
export class SchemaRunner {
  schema = schemaOf([]);

  constructor(store, dialect, connection, session) {
    Object.assign(this, { store, dialect, connection, session });
  }

  static async open(store, options = {}, dialect = store.dialect()) {
    const connection = await dialect.driver.connect();
    return new SchemaRunner(store, dialect, connection, await dialect.schema.open(connection, options));
  }

  plan(changes, options) {
    return this.session.planner.plan(this.schema, changes, options);
  }

  /** Runs the changes as a migration would. */
  async change(changes, options) {
    await this.runSteps(this.plan(changes, options));
    this.schema = applyChanges(this.schema, changes);
  }

  async runSteps(planned) {
    const groups = [];
    for (const step of planned) {
      const alone = step.outsideTransaction || !this.dialect.schema.transactional;
      if (alone || groups.at(-1)?.alone !== false) groups.push({ alone, steps: [] });
      groups.at(-1).steps.push(step);
    }
    for (const { alone, steps } of groups) {
      const work = async () => {
        for (const step of steps) await this.session.run(step);
      };
      await (alone ? work() : this.session.transaction(steps, work));
    }
  }

  /** Takes the live tables as the history's, as `pull` and `baseline` do. */
  async adopt() {
    const { tables } = await this.session.introspect();
    this.schema = schemaOf(tables.filter(({ kind }) => kind === 'table'));
    return Object.fromEntries(tables.map((each) => [each.name, each]));
  }

  /** The change that gives a column these properties. `undefined` removes one. */
  alter(tableName, name, properties, fill) {
    const column = { ...this.schema.get(tableName).columns.find((each) => each.name === name), ...properties };
    return { op: 'alterColumn', table: tableName, column, ...(fill !== undefined && { fill }) };
  }

  /** What `check` would report. */
  async drift(tables = [...this.schema.values()]) {
    const differences = await this.session.compare(tables);
    return differences.filter(({ problem }) => problem !== 'unknown').map(({ message }) => message);
  }

  async close() {
    await this.session.close();
    await this.connection.close();
  }
}

/** Inside a test: a runner on a new database, or on `store`. */
export async function schemaRunner(engine, store, options) {
  const runner = await SchemaRunner.open(store ?? (await freshDatabase(engine)), options);
  onTestFinished(() => runner.close());
  return runner;
}

/** MySQL 5.7 has no checks and no default expressions. */
export async function isOldMysql({ dialect, session }) {
  return dialect.name === 'mysql' && String((await session.query('SELECT VERSION()'))[0][0]).startsWith('5.');
}
