import { UnsupportedError } from '../../errors.js';
import type { Schema } from '../../schema/schema.js';
import type { Table } from '../../schema/table.js';

interface Named {
  readonly name: string;
  /** Such as `an index of book`. */
  readonly label: string;
}

/** The objects that an engine wants to have names of their own in a whole schema. */
export interface SchemaWideNames {
  /** For messages, such as `On SQLite, the tables and indexes`. */
  readonly subject: string;
  readonly caseSensitive?: boolean;
  objectsOf(table: Table): readonly Named[];
}

/** Refuses a name that the changes give to a second object. */
export function checkSchemaWideNames(before: Schema, after: Schema, names: SchemaWideNames): void {
  const clashes = clashesOf(after, names);
  // Under a collation that heeds case, an adopted database may hold names that look alike here.
  const existing = clashes.size > 0 ? clashesOf(before, names) : clashes;
  const faults = [...clashes]
    .filter(([key]) => !existing.has(key))
    .map(([, same]) => `The name ${same.at(-1)!.name} is that of ${same.map(({ label }) => label).join(' and of ')}.`);
  if (faults.length === 0) return;
  throw new UnsupportedError(
    `${faults.join(' ')} ${names.subject} of a schema need names of their own. Rename one of them in its model. ` +
      'If a migration holds the old name, run `rerio make` and then `rerio squash`, so that new databases never get it.',
  );
}

function clashesOf(schema: Schema, names: SchemaWideNames): Map<string, Named[]> {
  const holders = new Map<string, Named[]>();
  for (const table of schema.values()) {
    for (const object of names.objectsOf(table)) {
      const exact = `${table.schema ?? ''}\0${object.name}`;
      const key = names.caseSensitive ? exact : exact.toLowerCase();
      holders.set(key, [...(holders.get(key) ?? []), object]);
    }
  }
  return new Map([...holders].filter(([, same]) => same.length > 1));
}
