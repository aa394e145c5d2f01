import type { Failure } from './driver.js';

/** The model that a statement is about, for routing, errors and spans. */
export interface Subject {
  readonly name: string;
  readonly tableName: string;
  /** The names of the fields that a constraint failure is about. */
  fieldsOf(failure: Failure): string[];
}
