import type { Index, SchemaObject, Table } from '@rerio/core/dialect';

/** What a step leaves for the session to fit to the database. The step's own statements assume a table of Rerio's. */
export type DeferredAction =
  /** Skipped where the schema is there. */
  | { readonly kind: 'createSchema'; readonly name: string; readonly isForObject: boolean }
  /** The names that the server derived from the old names follow the new ones. */
  | { readonly kind: 'followRename'; readonly before: Table; readonly after: Table }
  /** Views and triggers on the column have to make way. */
  | { readonly kind: 'retype'; readonly table: Table; readonly column: string; readonly sqlType?: string }
  /** Likewise. */
  | { readonly kind: 'replaceEnum'; readonly columns: readonly { readonly table: Table; readonly column: string }[] }
  /** It comes back later in the run. What the history does not know of it, such as its privileges, is kept until then. */
  | {
      readonly kind: 'setAside';
      readonly object: SchemaObject;
      readonly statements: readonly string[];
      readonly isAtomic: boolean;
    }
  /** With this object, all that was set aside is back. */
  | { readonly kind: 'restore'; readonly object: SchemaObject }
  /** These only tell `settleSteps` what the step does, and never reach a session. */
  | { readonly kind: 'addMembers'; readonly members: readonly string[] }
  | { readonly kind: 'dropExtension'; readonly name: string }
  | { readonly kind: 'dropPartition'; readonly parent: string }
  /** In an adopted table it may be a `serial`. */
  | { readonly kind: 'dropIdentity'; readonly table: Table; readonly column: string; readonly handsOver?: true }
  /** In an adopted table it may have any name. */
  | { readonly kind: 'dropPrimaryKey'; readonly table: Table }
  /** In an adopted table it may be a constraint. */
  | { readonly kind: 'dropIndex'; readonly table: Table; readonly name: string }
  /** An earlier attempt may have left it invalid, or may still be at work. */
  | { readonly kind: 'buildIndex'; readonly table: Table; readonly index: Index };
