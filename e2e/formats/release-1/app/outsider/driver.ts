import {
  type Connection,
  type Driver,
  type Failure,
  loadDriver,
  narrowInteger,
  type Row,
  UnsupportedError,
} from '@rerio/core/dialect';

const KINDS: Record<string, Failure['kind']> = {
  SQLITE_CONSTRAINT_UNIQUE: 'unique',
  SQLITE_CONSTRAINT_PRIMARYKEY: 'unique',
  SQLITE_CONSTRAINT_FOREIGNKEY: 'foreignKey',
  SQLITE_CONSTRAINT_TRIGGER: 'foreignKey',
  SQLITE_CONSTRAINT_NOTNULL: 'notNull',
  SQLITE_CONSTRAINT_CHECK: 'check',
};
const SAVEPOINT = { create: 'SAVEPOINT', release: 'RELEASE', rollback: 'ROLLBACK TO' };

const natural = (row: Row) => row.map((value) => (typeof value === 'bigint' ? narrowInteger(value) : value));
const bindable = (value: unknown) => (Number.isSafeInteger(value) ? BigInt(value as number) : value);

function connectionOn(handle): Connection {
  const execute: Connection['execute'] = ({ text }, values) => {
    const prepared = handle.prepare(text).safeIntegers().bind(values.map(bindable));
    if (!prepared.reader) return { rows: [], count: prepared.run().changes };
    const rows = prepared.raw().all().map(natural);
    return { rows, names: prepared.columns().map(({ name }) => name), count: rows.length };
  };
  return {
    get usable() {
      return handle.open;
    },
    execute,
    async *stream(statement, values, batchSize) {
      const { rows } = await execute(statement, values);
      while (rows.length > 0) yield rows.splice(0, batchSize);
    },
    begin({ readOnly }) {
      if (readOnly) throw new UnsupportedError('The tiny dialect has no read-only transactions.');
      handle.exec('BEGIN');
    },
    commit: () => Boolean(handle.exec('COMMIT')),
    rollback: () => void (handle.inTransaction && handle.exec('ROLLBACK')),
    savepoint: (action, name) => void handle.exec(`${SAVEPOINT[action]} ${name}`),
    transactionState: () => (handle.inTransaction ? 'open' : 'ended'),
    // A synchronous statement is over before anyone can ask, and an idle file keeps no process alive.
    async cancel() {},
    setIdle() {},
    close: async () => void handle.close(),
    destroy: () => void handle.close(),
  };
}

export function tinyDriver(path: string): Driver {
  return {
    pool: { max: 1, acquireTimeoutMs: 10_000 },
    target: { system: 'tiny', database: path },
    async connect() {
      const Sqlite = await loadDriver('better-sqlite3', () => import('better-sqlite3'));
      return connectionOn(new Sqlite(path));
    },
    classify(error) {
      const { code, message } = error as Error & { code: string };
      const named = [...message.matchAll(/(\w+)\.(\w+)/g)];
      return { kind: KINDS[code] ?? 'other', message, table: named[0]?.[1], columns: named.map((each) => each[2]!) };
    },
  };
}
