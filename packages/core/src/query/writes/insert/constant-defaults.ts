import type { ValueField } from '../../../model/definition/value-field.js';
import type { Snapshot } from '../../../model/instance/state.js';
import { asTerm } from '../../../sql/terms/term.js';

/** Gives rows the `serverDefault` of those of the fields where that is a constant, so that it need not be read back. */
export function fillConstantDefaults(fields: readonly ValueField[], rows: readonly Snapshot[]): void {
  for (const field of fields) {
    const { serverDefault } = field.options;
    if (serverDefault === undefined || asTerm(serverDefault)) continue;
    for (const row of rows)
      if (row[field.index] === undefined) row[field.index] = field.snapshot(field.accept(serverDefault));
  }
}
