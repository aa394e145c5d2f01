import type { Database } from '@rerio/core';
import { afterAll, afterEach, beforeAll, beforeEach, onTestFinished } from 'vitest';
import type { DatabaseOptions, Engine, TestDatabase } from './engines/engine.js';
import { planForSqlServer } from './sql-server-fixtures.js';

type Models = DatabaseOptions['models'];

export interface OpenOptions extends Omit<Partial<DatabaseOptions>, 'dialect' | 'models'> {
  dialectOptions?: Record<string, unknown>;
  /** `false` leaves the database empty. */
  createTables?: boolean;
  /** `false` for tables that SQL Server cannot have, whose tests skip that engine. */
  sqlServer?: boolean;
}

/** A test database with a `Database` on it. */
export interface OpenDatabase extends TestDatabase {
  readonly db: Database;
}

async function open(store: TestDatabase, models: Models, options: OpenOptions, onOpen: (db: Database) => void) {
  const { dialectOptions, createTables = true, sqlServer = true, ...rest } = options;
  const core = await import('@rerio/core');
  const db = new core.Database({ ...rest, dialect: store.dialect(dialectOptions), models });
  onOpen(db);
  if (createTables) await db.createTables();
  if (createTables && sqlServer) await planForSqlServer(store.engine, db.models);
  return { ...store, db };
}

/** Inside a test: an empty database, dropped when the test ends. */
export async function freshDatabase(engine: Engine): Promise<TestDatabase> {
  const store = await engine.createDatabase();
  onTestFinished(() => store.drop());
  return store;
}

/** Inside a test: a new database with the models' tables, closed and dropped when the test ends. */
export async function openDatabase(engine: Engine, models: Models, options: OpenOptions = {}): Promise<OpenDatabase> {
  return open(await freshDatabase(engine), models, options, (db) => onTestFinished(() => db.close()));
}

/**
 * Inside `describe`: one database with the models' tables for the whole block. With `each: true`, every test gets a
 * new `Database` and new tables. Read the result's members inside tests and hooks; before that they do not exist.
 */
export function useDatabase(
  engine: Engine,
  models: Models,
  { each, ...options }: OpenOptions & { each?: boolean } = {},
): OpenDatabase {
  const current = {} as OpenDatabase;
  let store: TestDatabase | undefined;
  let db: Database | undefined;

  beforeAll(async () => {
    store = await engine.createDatabase();
  });
  // After-hooks run in reverse, so the drop comes last.
  afterAll(() => store?.drop());
  (each ? beforeEach : beforeAll)(async () => {
    Object.assign(
      current,
      await open(store!, models, options, (opened) => {
        db = opened;
      }),
    );
  });
  (each ? afterEach : afterAll)(async () => {
    try {
      if (each && options.createTables !== false) await db?.dropTables();
    } finally {
      await db?.close();
    }
  });
  return current;
}
