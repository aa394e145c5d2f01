import type { ValueType } from '../schema/column-type.js';

/** SQL text, with what a driver needs to know about it. One object serves every run of a query shape. */
export interface Statement {
  readonly text: string;
  /** `'raw'` is SQL that Rerio did not write: it may do anything. */
  readonly operation: 'select' | 'insert' | 'update' | 'delete' | 'raw';
  /** The type of each placeholder, in order. The values arrive already encoded. */
  readonly parameters: readonly (ValueType | undefined)[];
  /**
   * The type of each result column. A typed column comes back in the form that the dialect's decoder reads. An
   * untyped or `custom` one, and each column of a raw statement, comes back in its natural JavaScript form.
   */
  readonly columns: readonly (ValueType | undefined)[];
  /** With `Capabilities.namedColumns`: those columns of a raw statement that come back as typed ones do. */
  readonly namedColumns?: ReadonlyMap<string, ValueType>;
  /** False where the text is unlikely to run again, so that preparing it would be waste. */
  readonly reusable: boolean;
}
