import { type Schema, type Table, tableLabel, UnsupportedError } from '@rerio/core/dialect';
import type { MssqlWriter } from './writer.js';

interface Named {
  readonly name: string;
  readonly label: string;
}

/** Tables and constraints share the names of a schema. Refuses a name that the changes give to a second of them. */
export function checkObjectNames(before: Schema, after: Schema, writer: MssqlWriter): void {
  const clashes = clashesOf(after, writer);
  // Under a collation that heeds case, an adopted database may hold names that look alike here.
  const existing = clashes.size > 0 ? clashesOf(before, writer) : clashes;
  for (const [key, [first, second]] of clashes) {
    if (existing.has(key)) continue;
    throw new UnsupportedError(
      `The name ${second.name} is that of ${first.label} and of ${second.label}. On SQL Server, the tables and ` +
        'constraints of a schema need names of their own. Rename one of them.',
    );
  }
}

function clashesOf(schema: Schema, writer: MssqlWriter): Map<string, [Named, Named]> {
  const holders = new Map<string, Named>();
  const clashes = new Map<string, [Named, Named]>();
  for (const table of schema.values()) {
    for (const object of objectsOf(table, writer)) {
      const key = JSON.stringify([table.schema, object.name]).toLowerCase();
      const holder = holders.get(key);
      if (holder) clashes.set(key, [holder, object]);
      else holders.set(key, object);
    }
  }
  return clashes;
}

function objectsOf(table: Table, writer: MssqlWriter): Named[] {
  const owner = tableLabel(table);
  const key = { name: table.primaryKeyName ?? writer.keyName(table), label: `the primary key of ${owner}` };
  return [
    { name: table.name, label: `the table ${owner}` },
    ...(table.primaryKey.length > 0 ? [key] : []),
    ...table.checks.map(({ name }) => ({ name, label: `a check of ${owner}` })),
    ...table.foreignKeys.map(({ name }) => ({ name, label: `a foreign key of ${owner}` })),
    ...table.columns
      .filter((column) => column.default)
      .map(({ name }) => ({ name: writer.defaultName(table, name), label: `the default of ${owner}.${name}` })),
  ];
}
