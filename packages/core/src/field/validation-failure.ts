import type { ValidationIssue } from '../errors.js';
import { describeValue } from '../util/describe-value.js';

/** What a check gives in place of a value that it refuses. Returning it is far cheaper than throwing. */
export class ValidationFailure {
  readonly issues: readonly ValidationIssue[];

  constructor(problem: string | readonly ValidationIssue[]) {
    this.issues = typeof problem === 'string' ? [{ path: [], message: problem }] : problem;
  }

  /** The issues as seen from further out. */
  under(...steps: readonly (string | number)[]): ValidationIssue[] {
    return this.issues.map(({ path, message }) => ({ path: [...steps, ...path], message }));
  }
}

export function expected(what: string, value: unknown): ValidationFailure {
  return new ValidationFailure(`must be ${what}, not ${describeValue(value)}`);
}
