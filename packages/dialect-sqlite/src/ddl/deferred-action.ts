import type { Column, Guard, Step, Table } from '@rerio/core/dialect';
import type { Rebuild } from './rebuild.js';

/** What a step leaves for the session to fit to the database. */
export type DeferredAction =
  /** `guards` are those about the rows. The step's others are for scripts. */
  | ({ readonly kind: 'rebuild'; readonly guards: readonly Guard[] } & Rebuild)
  /** An adopted table may be STRICT, and take few types. The step's guards are for scripts. */
  | { readonly kind: 'addColumn'; readonly table: Table; readonly column: Column }
  /** In an adopted table it may be a UNIQUE clause, which only a rebuild removes. */
  | { readonly kind: 'dropIndex'; readonly table: Table; readonly name: string }
  | { readonly kind: 'dropTable'; readonly name: string }
  | { readonly kind: 'dropColumn'; readonly table: string; readonly name: string };

/** With foreign keys on, DROP TABLE deletes the rows first, and cascades. */
export function dropsTable(step: Step): boolean {
  const kind = (step.live as DeferredAction | undefined)?.kind;
  return kind === 'rebuild' || kind === 'dropTable';
}
