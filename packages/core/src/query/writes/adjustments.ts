import { ValidationError } from '../../errors.js';
import { sameStored } from '../../field/stored-value.js';
import type { ValueField } from '../../model/definition/value-field.js';
import type { InstanceState, Snapshot } from '../../model/instance/state.js';
import type { ModelMeta } from '../../model/model-meta.js';
import type { SqlCompiler } from '../../sql/compiler/sql-compiler.js';
import type { Codec } from '../../sql/type-mapping.js';
import type { ColumnChange } from './update/changes.js';

const known = new WeakMap<SqlCompiler, WeakMap<ModelMeta, Adjustments | null>>();
let latest: { compiler: SqlCompiler; meta: ModelMeta; adjustments: Adjustments | null } | undefined;
const STEPS_MS = [0, 10, 100, 1000];

/** The columns of a model that round or respell what is written to them. An instance has to hold what they hold. */
export class Adjustments {
  readonly #predicted = new Map<ValueField, Codec>();
  /** Those of which only the server knows what it makes. */
  readonly unknown: ValueField[] = [];
  readonly fields: ValueField[] = [];

  constructor(compiler: SqlCompiler, meta: ModelMeta) {
    for (const field of meta.structure.stored) {
      // The members of an enum are spelled as the column declares them.
      if (field.type.sqlType === undefined || field.generated || field.kind.name === 'enum') continue;
      const adjustment = compiler.adjustment(field.type);
      if (adjustment === undefined) continue;
      this.fields.push(field);
      if (adjustment === 'unknown') this.unknown.push(field);
      else this.#predicted.set(field, adjustment);
    }
  }

  /** What the field's column makes of a value in stored form, as far as that is known. */
  of(field: ValueField, stored: unknown): unknown {
    const adjust = this.#predicted.get(field);
    if (adjust === undefined || stored === null || stored === undefined) return stored;
    try {
      return adjust(stored as never);
    } catch (cause) {
      const message = `cannot be stored in its column: ${(cause as Error).message}`;
      throw new ValidationError(field.modelName, [{ path: [field.name], message }], { cause });
    }
  }

  /** Throws where a column would damage its new value. */
  check(changes: readonly ColumnChange[]): void {
    for (const { field, value } of changes) if (value.op === 'value') this.of(field, value.detail);
  }

  /** Changes a row to what its columns will hold, and gives it as it was. */
  applyTo(row: Snapshot): Snapshot {
    const given = row.slice();
    for (const field of this.#predicted.keys()) row[field.index] = this.of(field, row[field.index]);
    return given;
  }

  /** Those of the written fields whose values an instance is to take from its row. A later assignment stays. */
  toTake({ target }: InstanceState, given: Snapshot): ValueField[] {
    return this.fields.filter((field) => {
      const stored = given[field.index];
      return stored !== undefined && stored !== null && sameStored(field.snapshot(target[field.name]), stored);
    });
  }

  /** The first instant from `next` on that the column tells from `current`. */
  versionAfter(field: ValueField, current: Date, next: Date): Date {
    const later = STEPS_MS.map((step) => this.of(field, new Date(Math.max(+next, +current + step))) as Date);
    return later.find((instant) => instant > current) ?? next;
  }
}

/** `null` for a model whose columns keep every value, as those that Rerio makes do. */
export function adjustmentsOf(compiler: SqlCompiler, meta: ModelMeta): Adjustments | null {
  if (latest?.meta === meta && latest.compiler === compiler) return latest.adjustments;
  let byModel = known.get(compiler);
  if (byModel === undefined) {
    byModel = new WeakMap();
    known.set(compiler, byModel);
  }
  let adjustments = byModel.get(meta);
  if (adjustments === undefined) {
    const found = new Adjustments(compiler, meta);
    adjustments = found.fields.length > 0 ? found : null;
    byModel.set(meta, adjustments);
  }
  latest = { compiler, meta, adjustments };
  return adjustments;
}
