import { QueryDefinitionError } from '../../../errors.js';
import type { ValueField } from '../../../model/definition/value-field.js';
import { keyFieldsOf } from '../../../model/instance/keys.js';
import { sameColumns } from '../../../model/table/build-indexes.js';
import type { SqlCompiler } from '../../../sql/compiler/sql-compiler.js';
import type { Assignment } from '../../../sql/nodes.js';
import { PlanKeyBuilder } from '../../../sql/plans/plan-key-builder.js';
import { optionsOf, ownFields } from '../../clauses/arguments.js';
import { uniqueColumns } from '../../clauses/uniqueness.js';
import { TableScope } from '../../plan/table-scope.js';
import type { QueryData } from '../../query-data.js';
import type { Conflict } from '../insert/insert-form.js';
import {
  type ColumnChange,
  changesKey,
  changesOf,
  deletionMark,
  lowerChanges,
  withAutomaticChanges,
} from '../update/changes.js';

/** What an upsert does to a row that exists: takes these fields from the new row, and makes these changes. */
export interface Merge {
  readonly taken: readonly ValueField[];
  readonly changes: readonly ColumnChange[];
}

/** The options of `upsert`, checked. */
export class UpsertPlan {
  readonly on: readonly ValueField[];
  readonly #asked: Merge | undefined;

  constructor(
    readonly data: QueryData,
    options: unknown,
  ) {
    const { meta } = data;
    const { on, update } = optionsOf(options, ['on', 'update'], 'upsert()');
    this.on = on === undefined ? keyFieldsOf(meta) : ownFields(data, [on].flat(), "upsert()'s on");
    const columns = this.on.map((field) => field.node.name);
    if (!uniqueColumns(meta).some((known) => sameColumns(known, columns))) {
      const names = this.on.map((field) => field.name).join(', ');
      throw new QueryDefinitionError(
        `upsert() needs the key or a unique constraint of ${meta.name} in on, and (${names}) is neither.`,
      );
    }
    if (Array.isArray(update)) this.#asked = { taken: ownFields(data, update, "upsert()'s update"), changes: [] };
    else if (update !== undefined) this.#asked = { taken: [], changes: changesOf(data, update, "upsert()'s update") };
    const generated = [...this.on, ...(this.#asked?.taken ?? [])].find((field) => field.generated);
    if (generated)
      throw new QueryDefinitionError(
        `${meta.name}.${generated.name} is computed by the database, so upsert() cannot use it.`,
      );
  }

  /** Whether a row's version is one to check. Where `update` names it, it is a value to store. */
  get checksVersion(): boolean {
    const { version } = this.data.meta.structure;
    if (version === undefined || this.on.includes(version)) return false;
    if (this.#asked === undefined) return true;
    const set = [...this.#asked.taken, ...this.#asked.changes.map(({ field }) => field)];
    return set.length > 0 && !set.includes(version);
  }

  /** @param given The fields that the rows name. Defaults are for new rows, and overwrite nothing. */
  mergeFor(given: readonly ValueField[]): Merge {
    const { meta } = this.data;
    const { key, version, softDelete } = meta.structure;
    const kept = [...this.on, ...key, version];
    const { taken, changes } = this.#asked ?? {
      taken: given.filter((field) => !kept.includes(field) && !field.generated),
      changes: [],
    };
    if (this.#asked && taken.length + changes.length === 0) return this.#asked;

    const set = [...taken.map((field) => ({ field, value: field.term })), ...changes];
    // The row is to exist afterwards, so one that was soft-deleted comes back.
    if (softDelete && !set.some(({ field }) => field === softDelete)) set.push(deletionMark(softDelete, false));
    return { taken, changes: withAutomaticChanges(meta, set).slice(taken.length) };
  }

  conflictFor(compiler: SqlCompiler, { taken, changes }: Merge): Conflict {
    const keyBuilder = new PlanKeyBuilder(compiler);
    const indexes = (fields: readonly ValueField[]) => fields.map((field) => field.index);
    // Setting a column to itself makes the statement give back a row that it leaves as it is.
    // An identity may refuse even that.
    const idle = [...this.on, ...this.data.meta.structure.stored].find((field) => !field.auto && !field.generated);
    const field = idle ?? this.on[0]!;
    const all = taken.length + changes.length > 0 ? changes : [{ field, value: field.term }];
    return {
      key: `${indexes(this.on)} ${indexes(taken)} ${changesKey(keyBuilder, all)}`,
      values: keyBuilder.values,
      node: () => {
        const incoming = taken.map(
          ({ node }): Assignment => ({ column: node, value: { kind: 'incoming', name: node.name, type: node.type } }),
        );
        return {
          on: this.on.map((field) => field.node),
          set: [...incoming, ...lowerChanges(all, new TableScope(keyBuilder, this.data.meta))],
        };
      },
    };
  }
}
