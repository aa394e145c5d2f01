import {
  type ChangeContext,
  type Guard,
  type StepDraft,
  type Table,
  type TableOptionsChange,
  tableLabel,
} from '@rerio/core/dialect';
import { sameEncoding } from './collations.js';
import { COPIES } from './column-planner.js';
import { EnumPlanner } from './enum-planner.js';
import { unless } from './objects/object-planner.js';
import { recodedColumns } from './recoding.js';
import { codeOf, spelling } from './syntax.js';
import { changedOptions, engineOf, printOptions } from './table-clauses.js';

/** Engines that keep no rows of their own. */
const HOLLOW_ENGINES = ['blackhole', 'mrg_myisam', 'merge', 'federated', 'spider'];

/** The part of the planner that changes a table's character set, collation, engine, options and partitions. */
export abstract class OptionsPlanner extends EnumPlanner {
  protected override setTableOptions(_: TableOptionsChange, { before, after }: ChangeContext): StepDraft[] {
    const { writer } = this;
    writer.verifyOptions(after);
    const [old, next] = [writer.tableClauses(before), writer.tableClauses(after)];
    const options = changedOptions(old, next);
    const alter = (action: string, doneIf: StepDraft['doneIf'] = 'repeatable', guards: Guard[] = []) => [
      { ...this.alter(before, action, doneIf), guards, blocksWrites: COPIES },
    ];
    const isVersioned = `${writer.catalog('tables', before)} AND table_type = 'SYSTEM VERSIONED'`;
    const isPartitioned = `${writer.catalog('partitions', before)} AND partition_name IS NOT NULL`;
    const same = (a = '', b = '') => spelling(codeOf(a)) === spelling(codeOf(b));
    const [oldKey, newKey] = [before, after].map((table) => table.primaryKey.length > 0 && writer.primaryKey(table));
    return [
      ...(old.partitioning && !next.partitioning ? alter('REMOVE PARTITIONING', unless(isPartitioned)) : []),
      ...(old.versioned && !next.versioned
        ? alter('DROP SYSTEM VERSIONING', unless(isVersioned), [this.#pastGuard(before)])
        : []),
      ...this.#recode(before, after),
      ...(oldKey && newKey && !same(oldKey, newKey) ? alter(`DROP PRIMARY KEY, ADD ${newKey}`) : []),
      ...(options.length > 0
        ? alter(printOptions(options), 'repeatable', this.#engineGuards(before, engineOf(old), engineOf(next)))
        : []),
      ...(!old.versioned && next.versioned ? alter('ADD SYSTEM VERSIONING', { query: isVersioned }) : []),
      ...(next.partitioning && !same(old.partitioning, next.partitioning) ? alter(next.partitioning) : []),
    ];
  }

  /** CONVERT TO would also change the columns with a collation of their own, and turn a `text` into a `mediumtext`. */
  #recode(before: Table, after: Table): StepDraft[] {
    const { writer } = this;
    if (sameEncoding(writer.encoding(before), writer.encoding(after))) return [];
    const columns = recodedColumns(writer, before, after);
    const redefinitions = columns.map(([old, { name }]) =>
      this.redefinition(
        name,
        writer.clauses(before, old),
        writer.clauses(after, after.columns.find((each) => each.name === name)!),
      ),
    );
    return [
      {
        ...this.redefine(before, redefinitions, [writer.defaultEncoding(after)]),
        guards: columns.flatMap(([old, next]) => this.characterGuards(before, old, next)),
        ...(columns.length > 0 && { blocksWrites: COPIES }),
      },
    ];
  }

  #engineGuards(table: Table, from: string, to: string): Guard[] {
    if (from === to || !HOLLOW_ENGINES.includes(to)) return [];
    return [
      this.rowGuard(
        table,
        '1 = 1',
        `${tableLabel(table)} has rows, which the engine ${to} would lose. Move them first`,
      ),
    ];
  }

  #pastGuard(table: Table): Guard {
    const name = this.writer.table(table);
    return {
      query: `SELECT 1 FROM DUAL WHERE (SELECT count(*) FROM ${name} FOR SYSTEM_TIME ALL) > (SELECT count(*) FROM ${name})`,
      message: `${tableLabel(table)} holds earlier versions of its rows, which would be lost. Run DELETE HISTORY FROM ${name} first`,
    };
  }
}
