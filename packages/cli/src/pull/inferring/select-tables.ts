import { type LiveTable, tableLabel } from '@rerio/core/tooling';
import { ProjectError } from '../../errors.js';

export interface TableSelection {
  readonly schemas?: readonly string[];
  readonly tables?: readonly string[];
  readonly exclude?: readonly string[];
}

/** Rerio's own: the ledger of migrations, and its lock. */
const OWN_TABLES = ['rerio_migrations', 'rerio_lock'];

/** The tables that the patterns choose. A pattern that matches nothing is most likely a slip, and so is an error. */
export function selectTables(
  all: readonly LiveTable[],
  { schemas = [], tables = [], exclude = [] }: TableSelection,
): LiveTable[] {
  const usable = all.filter(({ name }) => !OWN_TABLES.includes(name));
  if (usable.length === 0) {
    throw new ProjectError('The database has no tables that this user can see. Check the URL, and any --schema.');
  }
  const empty = [...new Set(schemas)].filter((name) => !usable.some(({ schema }) => schema === name));
  // The tables of the connection's own schema do not say its name.
  if (empty.length > Number(usable.some(({ schema }) => schema === undefined))) {
    throw new ProjectError(`No table was found in the schema ${empty.join(' or in ')}. Check --schema.`);
  }
  const unmatched = tables.find((pattern) => !usable.some((table) => matches(table, pattern)));
  if (unmatched !== undefined) {
    throw new ProjectError(`No table or view is named "${unmatched}". Check the name; * stands for any characters.`);
  }
  const chosen = usable.filter(
    (table) =>
      (tables.length === 0 || tables.some((pattern) => matches(table, pattern))) &&
      !exclude.some((pattern) => matches(table, pattern)),
  );
  if (chosen.length === 0) throw new ProjectError('--exclude leaves no table to pull.');
  return chosen;
}

function matches(table: LiveTable, pattern: string): boolean {
  const literals = pattern.split(/\*+/).map((literal) => literal.replace(/[\\^$.+?()[\]{}|]/g, '\\$&'));
  const expression = new RegExp(`^${literals.join('.*')}$`, 'is');
  return expression.test(table.name) || expression.test(tableLabel(table));
}
