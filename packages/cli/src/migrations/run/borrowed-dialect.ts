import { MigrationError } from '@rerio/core';
import type { Connection, Dialect, Statement } from '@rerio/core/dialect';
import { controlsTransaction } from '../plan/transaction-control.js';
import type { MigrationSession } from './migration-session.js';

const SAVEPOINT = 'rerio_data_step';
/** The longest timer. A step may queue any number of queries for its one connection. */
const NO_TIMEOUT_MS = 2 ** 31 - 1;

/** A dialect whose one connection is the migration's own. Closing its database leaves that open. */
export function borrowedDialect(migrationSession: MigrationSession): Dialect {
  const { name, types, compiler, variesByServer, schema, driver } = migrationSession.dialect;
  return {
    name,
    types,
    compiler,
    variesByServer,
    schema,
    driver: {
      pool: { ...driver.pool, max: 1, acquireTimeoutMs: NO_TIMEOUT_MS },
      target: driver.target,
      connect: async () => borrowedConnection(migrationSession),
      classify: (error) => driver.classify(error),
    },
  };
}

/** It hides the migration's transaction, which a pool would roll back, and makes savepoints of its borrower's. */
function borrowedConnection({ connection, dialect, session: { planner } }: MigrationSession): Connection {
  let begun: 'savepoint' | 'transaction' | undefined;
  let hasFailed = false;
  const admit = async (statement?: Statement) => {
    const statements = statement?.operation === 'raw' ? planner.splitStatements(statement.text) : [];
    if (statements.some((each) => controlsTransaction(planner, each))) {
      throw new MigrationError('A data step cannot begin or end a transaction in SQL. Use db.transaction().');
    }
    // Some errors make the server roll back. Each later statement would then commit by itself.
    if (hasFailed && dialect.schema.transactional && (await connection.transactionState()) === 'ended') {
      throw new MigrationError("An earlier statement's error has ended the migration's transaction.");
    }
    hasFailed = false;
  };
  return {
    compiler: connection.compiler,
    get usable() {
      return connection.usable;
    },
    async execute(statement, values) {
      await admit(statement);
      try {
        return await connection.execute(statement, values);
      } catch (error) {
        hasFailed = true;
        throw error;
      }
    },
    async *stream(statement, values, batchSize) {
      await admit(statement);
      try {
        yield* connection.stream(statement, values, batchSize);
      } catch (error) {
        hasFailed = true;
        throw error;
      }
    },
    async begin() {
      await admit();
      // Where DDL commits by itself, the step may have ended the migration's transaction.
      const kind = (await connection.transactionState()) === 'ended' ? 'transaction' : 'savepoint';
      await (kind === 'savepoint' ? connection.savepoint('create', SAVEPOINT) : connection.begin({}));
      begun = kind;
    },
    async commit() {
      if (begun === 'savepoint') await connection.savepoint('release', SAVEPOINT);
      const committed = begun === 'savepoint' || (await connection.commit());
      begun = undefined;
      return committed;
    },
    async rollback() {
      const kind = begun;
      begun = undefined;
      if (kind === undefined || (await connection.transactionState()) === 'ended') return;
      if (kind === 'transaction') return connection.rollback();
      await connection.savepoint('rollback', SAVEPOINT);
      await connection.savepoint('release', SAVEPOINT);
    },
    savepoint: (action, name) => connection.savepoint(action, name),
    transactionState: () => (begun ? connection.transactionState() : 'ended'),
    cancel: () => connection.cancel(),
    setIdle() {},
    async close() {},
    destroy: () => connection.destroy(),
  };
}
