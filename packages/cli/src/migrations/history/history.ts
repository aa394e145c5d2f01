import { MigrationError } from '@rerio/core';
import { UsageError } from '../../errors.js';
import type { LoadedMigration } from '../migration.js';
import { idsIn, outermost, partsOf } from './squashes.js';

/** Migrations as a graph. Of a squash and the migrations that it replaces, it holds one or the other. */
export class History {
  /** Parents first, and otherwise by id. */
  readonly ordered: readonly LoadedMigration[];
  readonly #parents = new Map<LoadedMigration, LoadedMigration[]>();
  /** For each id that a file mentions, the migrations that stand for it here. */
  readonly #representatives = new Map<string, LoadedMigration[]>();
  /** A migration's own bit, and the bits of itself and its ancestors. */
  readonly #lineage = new Map<LoadedMigration, { own: bigint; all: bigint }>();

  /** @param unfold Whether to take the migrations that a squash replaces in its place, if their files still exist. */
  constructor(
    readonly files: readonly LoadedMigration[],
    unfold: (squash: LoadedMigration) => boolean = () => false,
  ) {
    const byId = new Map(files.map((file) => [file.id, file]));
    const expand = (migration: LoadedMigration): LoadedMigration[] => {
      const parts = partsOf(migration).map(({ id }) => byId.get(id));
      if (parts.length === 0 || parts.includes(undefined) || !unfold(migration)) {
        for (const id of idsIn(migration)) this.#representatives.set(id, [migration]);
        return [migration];
      }
      const expanded = parts.flatMap((part) => expand(part!));
      this.#representatives.set(migration.id, expanded);
      return expanded;
    };
    const members = outermost(files).flatMap(expand);
    for (const member of members) this.#parents.set(member, this.#findParents(member));
    this.ordered = this.#sort(members);
  }

  parentsOf(migration: LoadedMigration): readonly LoadedMigration[] {
    return this.#parents.get(migration)!;
  }

  /** True also for the migration itself. */
  dependsOn(migration: LoadedMigration, ancestor: LoadedMigration): boolean {
    return (this.#lineage.get(migration)!.all & this.#lineage.get(ancestor)!.own) !== 0n;
  }

  /** The migrations that nothing follows: one for each branch. */
  heads(): LoadedMigration[] {
    const followed = new Set([...this.#parents.values()].flat());
    return this.ordered.filter((migration) => !followed.has(migration));
  }

  /** The migrations that stand for an id: itself, the squash that replaces it, or those that it replaces. */
  representativesOf(id: string): readonly LoadedMigration[] {
    return this.#representatives.get(id) ?? [];
  }

  /** A migration with all that must run before it, in order. */
  upTo(id: string): LoadedMigration[] {
    return this.ordered.filter((each) => this.representativesOf(id).some((last) => this.dependsOn(last, each)));
  }

  #findParents(migration: LoadedMigration): LoadedMigration[] {
    return migration.parents.flatMap((id) => {
      const parents = this.#representatives.get(id);
      if (parents) return parents;
      throw new MigrationError(
        `The migration ${id} is missing: ${migration.label} names it as a parent.\n` +
          'Restore its file from version control. If no database has run it, correct `parents` instead.',
      );
    });
  }

  #sort(members: readonly LoadedMigration[]): LoadedMigration[] {
    const waiting = members.toSorted((a, b) => (a.id < b.id ? -1 : 1));
    while (waiting.length > 0) {
      const ready = waiting.findIndex((each) => this.parentsOf(each).every((parent) => this.#lineage.has(parent)));
      if (ready < 0) throw this.#circle(waiting[0]!);
      const next = waiting.splice(ready, 1)[0]!;
      const own = 1n << BigInt(this.#lineage.size);
      const all = this.parentsOf(next).reduce((bits, parent) => bits | this.#lineage.get(parent)!.all, own);
      this.#lineage.set(next, { own, all });
    }
    return [...this.#lineage.keys()];
  }

  #circle(start: LoadedMigration): MigrationError {
    const path: LoadedMigration[] = [];
    let current = start;
    while (!path.includes(current)) {
      path.push(current);
      current = this.parentsOf(current).find((parent) => !this.#lineage.has(parent))!;
    }
    const labels = [...path.slice(path.indexOf(current)), current].map(({ label }) => label);
    return new MigrationError(`Parents form a circle: ${labels.join(' → ')}. Correct \`parents\` in one of them.`);
  }
}

/** The id that a user means by a whole id, a file, a name without its timestamp, or the start of an id. */
export function findId(ids: readonly string[], given: string): string {
  const wanted = given
    .replace(/^.*[\\/]/, '')
    .replace(/\.[cm]?[jt]s$/, '')
    .normalize('NFC');
  const tests = [
    (id: string) => id === wanted,
    (id: string) => id.replace(/^\d+_/, '') === wanted,
    (id: string) => wanted !== '' && id.startsWith(wanted),
  ];
  const matches = tests.map((test) => [...new Set(ids)].filter(test)).find((found) => found.length > 0);
  if (!matches) throw new MigrationError(`There is no migration "${given}". \`rerio status\` lists them.`);
  if (matches.length > 1) throw new UsageError(`"${given}" could be ${matches.join(' or ')}. Give the whole id.`);
  return matches[0]!;
}

export function findMigration(files: readonly LoadedMigration[], given: string): LoadedMigration {
  const id = findId(
    files.map((file) => file.id),
    given,
  );
  return files.find((file) => file.id === id)!;
}
