import {
  CheckViolationError,
  ConnectionError,
  DatabaseError,
  ForeignKeyViolationError,
  NotNullViolationError,
  RerioError,
  TimeoutError,
  TransactionError,
  UniqueViolationError,
  UnsupportedError,
} from '../errors.js';
import type { Driver, Failure } from './driver.js';
import type { Subject } from './subject.js';

const FAILURE = Symbol.for('rerio.failure.v1');
const MAX_CAUSES = 10;

const VIOLATIONS = {
  unique: [UniqueViolationError, 'Use another value, or upsert() to update the row that has it.'],
  foreignKey: [ForeignKeyViolationError, 'Save a row before those that refer to it, and delete it after them.'],
  notNull: [NotNullViolationError, 'Give it a value, or make the field nullable.'],
  check: [CheckViolationError, 'Give values that pass the check.'],
} as const;

const OTHERS = {
  conflict: [TransactionError, 'The same work may succeed when tried again: see the retries option of transaction().'],
  lockTimeout: [TimeoutError, ''],
  cancelled: [TimeoutError, ''],
  connection: [ConnectionError, ''],
  unsupported: [UnsupportedError, ''],
  other: [DatabaseError, ''],
} as const;

/** The `RerioError` for whatever a driver threw. */
export function translate(driver: Driver, cause: unknown, subject?: Subject): RerioError {
  if (cause instanceof RerioError) return cause;
  const failure = driver.classify(cause);
  return withFailure(errorFor(failure, cause, subject), failure);
}

/** Ties an error to the dialect's reading, which `failureOf` gives. */
export function withFailure(error: RerioError, failure: Failure): RerioError {
  return Object.defineProperty(error, FAILURE, { value: failure });
}

/** The error for a connection that did not open, with the server's address, which no driver's message has for sure. */
export function connectFailure(driver: Driver, cause: unknown): RerioError {
  if (cause instanceof RerioError) return cause;
  const { system, host, port, database } = driver.target;
  const place =
    host === undefined
      ? `open ${database ?? 'the database'}`
      : `connect to ${system} at ${host}${port ? `:${port}` : ''}`;
  return new ConnectionError(compose(`Cannot ${place}`, driver.classify(cause).message), { cause });
}

function errorFor(failure: Failure, cause: unknown, subject: Subject | undefined): RerioError {
  const { kind, constraint } = failure;
  if (kind === 'unique' || kind === 'foreignKey' || kind === 'notNull' || kind === 'check') {
    const [Violation, remedy] = VIOLATIONS[kind];
    const fields = subject?.fieldsOf(failure) ?? [];
    const about = fields.map((field) => `${subject!.name}.${field}`).join(', ') || subject?.name;
    return new Violation(compose(about, failure.message, remedy), { cause, fields, constraint });
  }
  const [Class, remedy] = OTHERS[kind];
  return new Class(compose(subject?.name, failure.message, remedy), { cause });
}

/** A message that starts with what it is about. */
export function compose(about: string | undefined, ...sentences: string[]): string {
  const text = sentences
    .filter(Boolean)
    .map((sentence) => (/[.?!]$/.test(sentence) ? sentence : `${sentence}.`))
    .join(' ');
  return about === undefined ? text : `${about}: ${text}`;
}

/** The dialect's reading of the driver's error behind a `RerioError`. */
export function failureOf(error: unknown): Failure | undefined {
  return (error as { [FAILURE]?: Failure } | null | undefined)?.[FAILURE];
}

/** Whether a deadlock or a serialisation failure is behind an error, however it was wrapped. */
export function isConflict(error: unknown): boolean {
  for (let depth = 0; error instanceof Error && depth < MAX_CAUSES; depth++, error = error.cause) {
    if ('outcomeUnknown' in error) return false;
    if (failureOf(error)?.kind === 'conflict') return true;
  }
  return false;
}

/** The error for a write or a commit that was sent and never answered. */
export function unknownOutcome(Class: typeof RerioError, what: string, error: RerioError): RerioError {
  const message = compose(
    undefined,
    error.message,
    `The outcome of ${what} is unknown: it may or may not have been committed. Check before trying again.`,
  );
  return Object.assign(new Class(message, { cause: error.cause }), { outcomeUnknown: true });
}

/** Reports the failure of a callback that must not change the result of the call that ran it. */
export function warnOf(what: string, cause: unknown): void {
  const warning = new Error(`${what} failed: ${cause instanceof Error ? cause.message : String(cause)}`, { cause });
  warning.name = 'RerioWarning';
  process.emitWarning(warning);
}
