import type { Row, Statement } from '@rerio/core/dialect';
import type Mssql from 'mssql';
import { endsSession } from './errors.js';
import { type ColumnInfo, rowReader } from './natural-values.js';
import type { OpenConnection } from './open-connection.js';
import { parameterOf } from './parameters.js';
import { SHOW_PLANS } from './syntax.js';

/** One statement on its way: the request, and what has come back so far. */
export class Exchange {
  /** Of the last result set. Those before it come from triggers, or from the earlier statements of raw SQL. */
  rows: Row[] = [];
  names: string[] | undefined;
  /** The last count. Those before it come from triggers. */
  count = 0;
  /** The first error, since later ones only say that the statement has ended. */
  failure: Error | undefined;
  isOver = false;
  /** Resolves once the connection is free or closed. It never rejects. */
  readonly over: Promise<void>;
  readonly request: Mssql.Request;

  constructor(link: OpenConnection, statement: Statement, values: readonly unknown[], onRow?: () => void) {
    const request = link.newRequest();
    this.request = request;
    for (const [index, given] of values.entries()) {
      const { type, value } = parameterOf(link.driver, given, statement.parameters[index]);
      request.input(`p${index + 1}`, type, value);
    }
    let read: (row: Row) => Row;
    request.on('recordset', (columns: ColumnInfo[]) => {
      this.rows = [];
      this.names = columns.map(({ name }) => name);
      read = rowReader(columns);
    });
    request.on('row', (row: Row) => {
      if (this.failure) return;
      try {
        this.rows.push(read(row));
      } catch (error) {
        this.failure = error as Error;
      }
      onRow?.();
    });
    request.on('rowsaffected', (count: number) => {
      this.count = count;
    });
    request.on('error', (error: Error) => {
      this.failure = endsSession(error) && !endsSession(this.failure) ? error : (this.failure ?? error);
    });
    this.over = new Promise((resolve) => {
      send(request, statement, () => {
        this.isOver = true;
        if (endsSession(this.failure)) link.tedious.close();
        resolve();
      });
    });
  }
}

/**
 * A query runs inside sp_executesql, where its plan is kept and its settings end with it. Raw SQL with no values runs
 * as a batch, as in the server's own clients, so that its settings and its temporary tables last. The setting of explain() must
 * not, or every later query would give its plan in place of its rows.
 */
function send(request: Mssql.Request, { text, operation, parameters }: Statement, done: () => void): void {
  if (operation === 'raw' && parameters.length === 0 && !text.startsWith(SHOW_PLANS)) request.batch(text, done);
  // Under NOCOUNT, which the server or raw SQL may have set, a write would seem to have matched no row.
  else request.query(operation === 'raw' || operation === 'select' ? text : `SET NOCOUNT OFF; ${text}`, done);
}
