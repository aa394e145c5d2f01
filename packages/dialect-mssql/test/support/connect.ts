import { mssql } from '@rerio/dialect-mssql';
import { onTestFinished } from 'vitest';
import { startStub } from './tds-stub.js';

export function statement(text, more = {}) {
  return { text, operation: 'raw', parameters: [], columns: [], reusable: false, ...more };
}

/** A connection of the real driver to a new stub. */
export async function connectToStub(answer, options) {
  const stub = await startStub({ answer });
  const dialect = mssql(stub.url, options);
  const connection = await dialect.driver.connect();
  onTestFinished(() => connection.close());
  return { stub, dialect, connection, sent: () => stub.requests.map(({ text }) => text) };
}

/** The dialect's reading of the error with which `work` fails. */
export function failureOf(dialect, work) {
  return work.then(
    () => Promise.reject(new Error('It should have failed.')),
    (error) => dialect.driver.classify(error),
  );
}
