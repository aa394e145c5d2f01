import type { Index, JsonValue } from './table.js';

/** A view's query in no engine's words, which each dialect turns into its own SQL. */
export interface ViewDefinition {
  readonly columns: readonly string[];
  /**
   * SELECTs whose rows follow one another, as the nodes that a compiler renders. A node has its `value`, as a `Literal`,
   * in place of a slot, and `{ kind: 'now' }` is the time of the query. A node that stands in several places has an
   * `id` in one, and is `{ kind: 'same', id }` in the others.
   */
  readonly selects: readonly JsonValue[];
  /** Of a materialised view. */
  readonly indexes?: readonly Index[];
}

const DATA_MEMBERS = new Set(['type', 'of', 'enum', 'tableCollation', 'options', 'value']);

/** Whether a member of a node holds plain data, and no other nodes. A branch of a CASE is no node itself. */
export function isDataMember(holder: object, key: string): boolean {
  return 'kind' in holder && DATA_MEMBERS.has(key);
}

export function childrenOf(part: object): [string, unknown][] {
  return Object.entries(part).filter(([key]) => !isDataMember(part, key));
}
