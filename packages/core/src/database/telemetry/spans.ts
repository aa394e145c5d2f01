import type { Driver } from '../../dialect/driver.js';
import { warnOf } from '../../dialect/failures.js';
import type { Subject } from '../../dialect/subject.js';
import { RerioError } from '../../errors.js';
import type { Statement } from '../../sql/statement.js';
import type { Tracer, TracerSpan } from './tracer.js';

// The values of OpenTelemetry's SpanKind and SpanStatusCode, which its specification fixes.
const INTERNAL = 0;
const CLIENT = 2;
const ERROR = 2;

function attributesOf({ target }: Driver) {
  return {
    'db.system.name': target.system,
    'db.namespace': target.database,
    'server.address': target.host,
    'server.port': target.port,
  };
}

/** A span in OpenTelemetry's conventions for database clients. */
export function startStatementSpan(
  tracer: Tracer,
  driver: Driver,
  statement: Statement,
  subject?: Subject,
): TracerSpan {
  const operation = statement.operation === 'raw' ? undefined : statement.operation.toUpperCase();
  const summary = operation && subject && `${operation} ${subject.tableName}`;
  return tracer.startSpan(summary ?? operation ?? driver.target.database ?? driver.target.system, {
    kind: CLIENT,
    attributes: {
      ...attributesOf(driver),
      'db.operation.name': operation,
      'db.collection.name': subject?.tableName,
      'db.query.summary': summary,
      'db.query.text': statement.text,
    },
  });
}

export function recordValues(span: TracerSpan, values: readonly unknown[]): void {
  values.forEach((value, index) => {
    span.setAttribute(`db.query.parameter.${index}`, value instanceof Uint8Array ? '(binary)' : String(value));
  });
}

/** Runs `work` with a span that is the parent of those started inside it. */
export function inSpan<T>(tracer: Tracer, name: string, driver: Driver, work: () => Promise<T>): Promise<T> {
  return tracer.startActiveSpan(name, { kind: INTERNAL, attributes: attributesOf(driver) }, async (span) => {
    try {
      const result = await work();
      endSpan(span);
      return result;
    } catch (error) {
      endSpan(span, () => recordFailure(span, error));
      throw error;
    }
  });
}

/** The work is done by now, so a failure of the tracer's must not look like its own. */
export function endSpan(span: TracerSpan, record?: () => unknown): void {
  try {
    record?.();
    span.end();
  } catch (cause) {
    warnOf('The tracer', cause);
  }
}

/** Only Rerio's own messages are known to hold no values. */
export function recordFailure(span: TracerSpan, error: unknown): void {
  span.setAttribute('error.type', error instanceof Error ? error.name : '_OTHER');
  span.setStatus({ code: ERROR, message: error instanceof RerioError ? error.message : undefined });
}
