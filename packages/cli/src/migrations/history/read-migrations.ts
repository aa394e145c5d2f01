import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { MigrationError } from '@rerio/core';
import type { LoadedConfig } from '../../config/config.js';
import { createModuleLoader, defaultExportOf } from '../../config/module-loader.js';
import { messageOf } from '../../errors.js';
import { displayPath } from '../../files/paths.js';
import { blaming } from '../blame.js';
import { digest } from '../format/checksum.js';
import { parseMigration } from '../format/parse-migration.js';
import type { LoadedMigration } from '../migration.js';

export const MAX_ID_LENGTH = 150;

const EXTENSION = /\.[cm]?[jt]s$/;
const NO_MIGRATION = /^[._]|^index(\.|$)|\.(d|test|spec)\.[cm]?[jt]s$/;

interface MigrationModule {
  readonly name: string;
  readonly label: string;
  readonly path?: string;
  readonly module: unknown;
}

/** Every migration of a project, sorted by id. A folder that does not exist holds none. */
export async function readMigrations(source: LoadedConfig['migrations']): Promise<LoadedMigration[]> {
  const loaded = typeof source === 'string' ? await readFolder(source) : readImported(source);
  const migrations = loaded.map(load).sort((a, b) => (a.id < b.id ? -1 : 1));
  refuseDuplicates(migrations);
  return migrations;
}

async function readFolder(folder: string): Promise<MigrationModule[]> {
  if (!existsSync(folder)) return [];
  const names = readdirSync(folder).filter((name) => EXTENSION.test(name) && !NO_MIGRATION.test(name));
  if (names.length === 0) return [];
  const loader = await createModuleLoader(folder);
  const loaded: MigrationModule[] = [];
  for (const name of names.sort()) {
    const path = join(folder, name);
    const module = await loader.evaluate(path).catch((cause) => {
      const remedy = 'Correct the file, or restore it from version control.';
      throw new MigrationError(`${messageOf(cause)}\n${remedy}`, { cause });
    });
    loaded.push({ name, label: displayPath(path), path, module });
  }
  return loaded;
}

function readImported(modules: Readonly<Record<string, unknown>>): MigrationModule[] {
  return Object.entries(modules)
    .map(([key, module]) => ({ name: key.replace(/^.*[\\/]/, ''), label: key, module }))
    .filter(({ name }) => !NO_MIGRATION.test(name));
}

function load({ name, label, path, module }: MigrationModule): LoadedMigration {
  // macOS may hand back an accented name in another normal form than it was written in.
  const id = name.replace(EXTENSION, '').normalize('NFC');
  return blaming({ label }, () => {
    if (id.length > MAX_ID_LENGTH) throw new MigrationError(`its name is longer than ${MAX_ID_LENGTH} characters.`);
    if (typeof module === 'function')
      throw new MigrationError('it is not imported yet. Give the glob { eager: true }.');
    const { parents, replaces, online, operations } = parseMigration(defaultExportOf(module));
    return { id, label, path, parents, replaces, online, operations };
  });
}

function refuseDuplicates(migrations: readonly LoadedMigration[]): void {
  const seen = new Map<string, LoadedMigration>();
  const register = (key: string, migration: LoadedMigration, problem: string) => {
    const first = seen.get(key);
    if (first) throw new MigrationError(`${first.label} and ${migration.label} ${problem}`);
    seen.set(key, migration);
  };
  for (const migration of migrations) {
    const { id, parents, operations, replaces } = migration;
    // Some file systems and some ledgers take no notice of case.
    register(id.toLowerCase(), migration, 'are duplicates: they have the same id. Delete one of them.');
    if (operations.length === 0 || replaces.length > 0) continue;
    register(
      [digest(operations), ...parents.toSorted()].join('/'),
      migration,
      'are duplicates: they have the same parents and the same operations. Delete the one that no database has run.',
    );
  }
}
