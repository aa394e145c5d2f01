import {
  type Dependency,
  type LiveTable,
  nameOfTable,
  objectLabel,
  type SchemaObject,
  tableLabel,
} from '@rerio/core/tooling';
import { dependencyKey, dependencyLabel, enumsOf, neededByObject, neededByTable } from './dependencies.js';

/** Something that the history uses and does not create. A new database must have it before `rerio migrate`. */
export interface Prerequisite {
  /** Such as `table auth.users` or `function auth.uid()`. */
  readonly name: string;
  /** The tables and objects that use it, named in the same way. */
  readonly neededBy: readonly string[];
}

/** @param tables Those that the history creates, with only the foreign keys that it has. */
export function prerequisitesOf(tables: readonly LiveTable[], objects: readonly SchemaObject[]): Prerequisite[] {
  const made = [...tables.map((table) => ({ table: nameOfTable(table) })), ...tables.flatMap(enumsOf), ...objects];
  const keys = new Set(made.map(dependencyKey));
  const missing = new Map<string, { name: string; neededBy: Set<string> }>();
  const add = (user: string, needed: readonly Dependency[]) => {
    for (const dependency of needed) {
      const key = dependencyKey(dependency);
      if (keys.has(key)) continue;
      if (!missing.has(key)) missing.set(key, { name: dependencyLabel(dependency), neededBy: new Set() });
      missing.get(key)!.neededBy.add(user);
    }
  };
  for (const table of tables) add(`table ${tableLabel(table)}`, neededByTable(table));
  for (const object of objects) add(objectLabel(object), neededByObject(object));
  return [...missing.values()]
    .map(({ name, neededBy }) => ({ name, neededBy: [...neededBy] }))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

const USERS_SHOWN = 3;

export function describePrerequisite({ name, neededBy }: Prerequisite): string {
  const more = neededBy.length - USERS_SHOWN;
  return `${name}, for ${neededBy.slice(0, USERS_SHOWN).join(', ')}${more > 0 ? ` and ${more} more` : ''}`;
}
