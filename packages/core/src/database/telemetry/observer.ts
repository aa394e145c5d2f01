import type { Driver } from '../../dialect/driver.js';
import { warnOf } from '../../dialect/failures.js';
import type { Subject } from '../../dialect/subject.js';
import type { RerioError } from '../../errors.js';
import type { Statement } from '../../sql/statement.js';
import { endSpan, recordFailure, recordValues, startStatementSpan } from './spans.js';
import type { Tracer, TracerSpan } from './tracer.js';

/** One statement that has finished. */
export interface QueryEvent {
  /** The SQL, with placeholders. */
  readonly text: string;
  /** The bound values, as the driver got them. Not enumerable, so logging the event does not show them. */
  readonly values: readonly unknown[];
  /** `'raw'` for `db.query` and `db.execute`. */
  readonly operation: 'select' | 'insert' | 'update' | 'delete' | 'raw';
  /** The name of the model that it is about. */
  readonly model: string | undefined;
  /** From the call to the answer, the wait for a connection included. */
  readonly durationMs: number;
  /** The rows that it gave or wrote. */
  readonly rowCount: number;
  /** It went to a replica. */
  readonly replica: boolean;
  readonly error: RerioError | undefined;
}

export type QueryListener = (event: QueryEvent) => unknown;

export type Finish = (rowCount: number, error?: RerioError) => void;

/** Tells listeners and the tracer about statements. Neither can change what a statement does. */
export class Observer {
  /** False where nobody is watching, so that statements can skip all of this. */
  active: boolean;
  private listeners: readonly QueryListener[] = [];

  constructor(
    readonly tracer: Tracer | undefined,
    private readonly traceValues: boolean,
  ) {
    this.active = tracer !== undefined;
  }

  add(listener: QueryListener): void {
    this.listeners = [...this.listeners, listener];
    this.active = true;
  }

  remove(listener: QueryListener): void {
    this.listeners = this.listeners.filter((other) => other !== listener);
    this.active = this.tracer !== undefined || this.listeners.length > 0;
  }

  start(
    { driver, replica }: { readonly driver: Driver; readonly replica: boolean },
    statement: Statement,
    values: unknown[],
    subject: Subject | undefined,
  ): Finish {
    const started = performance.now();
    const span = this.tracer && startStatementSpan(this.tracer, driver, statement, subject);
    if (span && this.traceValues) recordValues(span, values);
    return (rowCount, error) => {
      const durationMs = performance.now() - started;
      if (span) endSpan(span, () => recordOutcome(span, statement, rowCount, error));
      if (this.listeners.length === 0) return;
      const { text, operation } = statement;
      const event = { text, operation, model: subject?.name, durationMs, rowCount, replica, error };
      this.emit(Object.defineProperty(event, 'values', { value: values }) as QueryEvent);
    };
  }

  private emit(event: QueryEvent): void {
    const warn = (cause: unknown) => warnOf('A query listener', cause);
    for (const listener of this.listeners) {
      try {
        const outcome = listener(event);
        if (outcome instanceof Promise) outcome.catch(warn);
      } catch (cause) {
        warn(cause);
      }
    }
  }
}

function recordOutcome(span: TracerSpan, statement: Statement, rowCount: number, error: RerioError | undefined): void {
  if (error) recordFailure(span, error);
  else if (statement.operation === 'select') span.setAttribute('db.response.returned_rows', rowCount);
}
