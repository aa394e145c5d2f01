import { compose } from '../../dialect/failures.js';
import { type RerioError, TransactionError } from '../../errors.js';

export function outlived(): TransactionError {
  return new TransactionError(
    'The transaction that this query belongs to has ended. Await every query before the callback returns, ' +
      'or start later work with afterCommit().',
  );
}

export function endedByStatement(cause?: unknown): RerioError {
  const error = new TransactionError(
    'A raw statement ended the transaction, as COMMIT does, and as DDL does on some engines. The outcome of the ' +
      'work before it is unknown. Run such statements outside transaction().',
    cause === undefined ? undefined : { cause },
  );
  return Object.assign(error, { outcomeUnknown: true });
}

export function spoiled(failure: RerioError, committing: boolean): RerioError {
  if (failure.outcomeUnknown) return failure;
  const message = compose(
    undefined,
    `The transaction ${committing ? 'was rolled back' : 'cannot go on'} after an earlier failure (${failure.message})`,
    'To go on after a statement that may fail, put it in a nested transaction().',
  );
  return new TransactionError(message, { cause: failure });
}
