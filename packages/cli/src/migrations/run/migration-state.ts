import { MigrationError } from '@rerio/core';
import { History } from '../history/history.js';
import { idsIn, isCovered, partsOf } from '../history/squashes.js';
import type { LoadedMigration } from '../migration.js';
import type { Ledger, LedgerRow, Progress } from './ledger.js';
import type { MigrationSession } from './migration-session.js';

/** A way in which the ledger contradicts the migration files. Each one stops `migrate`. */
export interface LedgerProblem {
  readonly code: 'EDITED' | 'MISSING' | 'AHEAD' | 'OUT_OF_ORDER' | 'INSIDE_SQUASH';
  readonly id: string;
  /** What is wrong, and the way out. */
  readonly message: string;
}

/** Where one database stands in the history. */
export class MigrationState {
  readonly history: History;
  readonly rows: readonly LedgerRow[];
  /** In the history's order, which gives the same schema as the order in which they ran. */
  readonly applied: readonly LoadedMigration[];
  /** A half-run migration comes first. */
  readonly pending: readonly LoadedMigration[];
  readonly halfRun?: { readonly migration: LoadedMigration; readonly progress: Progress };
  readonly problems: readonly LedgerProblem[];

  /** @param apart An id that must stay apart from any squash that replaces it. */
  constructor(
    files: readonly LoadedMigration[],
    { rows, ledger }: Pick<MigrationSession, 'rows' | 'ledger'>,
    apart?: string,
  ) {
    this.rows = rows;
    const recorded = new Set(rows.map(({ id }) => id));
    const complete = new Set(rows.filter(({ progress }) => !progress).map(({ id }) => id));
    const unfold = (squash: LoadedMigration) =>
      !recorded.has(squash.id) &&
      idsIn(squash)
        .slice(1)
        .some((id) => recorded.has(id) || id === apart);
    this.history = new History(files, unfold);

    const { ordered } = this.history;
    const unfinished = rows.find(({ progress }) => progress);
    const migration = ordered.find(({ id }) => id === unfinished?.id);
    if (migration) this.halfRun = { migration, progress: unfinished!.progress! };
    this.applied = ordered.filter((each) => each !== migration && isCovered(each, complete));
    const applied = new Set(this.applied);
    const waiting = ordered.filter((each) => each !== migration && !applied.has(each));
    this.pending = migration ? [migration, ...waiting] : waiting;
    this.problems = [
      ...rows.flatMap((row) => this.#rowProblems(row, ledger)),
      ...waiting.flatMap((each) => (this.rowsOf(each).length > 0 ? [insideSquash(each, files)] : [])),
      ...this.applied.flatMap((each) => this.#orderProblems(each, applied)),
    ];
  }

  /** A migration's own row, or those of the migrations that it replaces. */
  rowsOf(migration: LoadedMigration): LedgerRow[] {
    const ids = idsIn(migration);
    return this.rows.filter(({ id }) => ids.includes(id));
  }

  /** @param tolerated A problem that the caller is about to mend. */
  verify(tolerated?: LedgerProblem['code']): void {
    const problems = this.problems.filter(({ code }) => code !== tolerated);
    if (problems.length > 0) throw new MigrationError(problems.map(({ message }) => message).join('\n\n'));
  }

  #rowProblems({ id, checksum, progress }: LedgerRow, ledger: Ledger): LedgerProblem[] {
    const { files } = this.history;
    const file = files.find((each) => each.id === id);
    if (file) {
      // The rest of a half-run migration may be corrected; its digest guards the steps that have run.
      if (ledger.checksumOf(file) === checksum || progress?.direction === 'up') return [];
      const remedy =
        checksum === ledger.checksumOf({ operations: [] })
          ? `It was empty then, so run \`rerio resolve ${id} --rolled-back\`, and migrate again.`
          : 'Restore it from version control, and put the change in a new migration. ' +
            `If the database already matches the edit, run \`rerio resolve ${id} --applied\`.`;
      const message = `${file.label} was edited after it was applied: its checksum has changed.\n${remedy}`;
      return [{ code: 'EDITED', id, message }];
    }
    if (this.history.representativesOf(id).length > 0) return [];
    const forget = `If its changes have been undone by hand, run \`rerio resolve ${id} --rolled-back\`.`;
    if (files.every((each) => each.id < id)) {
      const message =
        `The database is ahead of the code: it has run ${id}, whose file is missing here.\n` +
        `Update the code or restore the file, or roll back from a checkout that has it. ${forget}`;
      return [{ code: 'AHEAD', id, message }];
    }
    const message = `${id} has been applied, but its file is missing.\nRestore it from version control. ${forget}`;
    return [{ code: 'MISSING', id, message }];
  }

  #orderProblems(migration: LoadedMigration, applied: ReadonlySet<LoadedMigration>): LedgerProblem[] {
    const parent = this.history.parentsOf(migration).find((each) => !applied.has(each));
    if (!parent || this.rowsOf(parent).length > 0) return [];
    const message =
      `${migration.label} has been applied, but its parent ${parent.id} has not.\n` +
      'Undo it with `rerio rollback`, then migrate; or restore the parents that it had when it ran.';
    return [{ code: 'OUT_OF_ORDER', id: migration.id, message }];
  }
}

function insideSquash(squash: LoadedMigration, files: readonly LoadedMigration[]): LedgerProblem {
  const gone = partsOf(squash).filter(({ id }) => !files.some((file) => file.id === id));
  const message =
    `The database has run only some of the migrations that ${squash.label} replaces, so it needs the originals.\n` +
    `Restore ${gone.map(({ id }) => id).join(', ')} from version control, and migrate.`;
  return { code: 'INSIDE_SQUASH', id: squash.id, message };
}
