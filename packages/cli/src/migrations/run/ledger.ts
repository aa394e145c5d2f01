import { MigrationError } from '@rerio/core';
import type { Connection, Dialect } from '@rerio/core/dialect';
import type { SchemaPlanner, SchemaSession, Step, Table } from '@rerio/core/tooling';
import { checksumOf } from '../format/checksum.js';
import { MAX_ID_LENGTH } from '../history/read-migrations.js';
import { idsIn } from '../history/squashes.js';
import type { LoadedMigration } from '../migration.js';
import type { MigrationPlan } from '../plan/plan.js';

export const LEDGER_TABLE = 'rerio_migrations';

/** The newest format of a row that this version reads, and the one that it writes. */
const LEDGER_FORMAT = 1;

/** Databases hold this table for good, so its columns can never change. */
const TABLE: Table = {
  name: LEDGER_TABLE,
  columns: [
    { name: 'id', type: { kind: 'string', maxLength: MAX_ID_LENGTH } },
    { name: 'format', type: { kind: 'int' } },
    { name: 'position', type: { kind: 'int' } },
    { name: 'checksum', type: { kind: 'string', maxLength: 128 } },
    { name: 'applied_at', type: { kind: 'dateTime' }, default: { now: true } },
    { name: 'progress', type: { kind: 'string', maxLength: 1000 }, nullable: true },
  ],
  primaryKey: ['id'],
  indexes: [],
  foreignKeys: [],
  checks: [],
};

/** How far a migration has come that cannot run in one transaction. */
export interface Progress {
  readonly direction: MigrationPlan['direction'];
  readonly start: MigrationPlan['start'];
  /** The number of steps that have taken effect. */
  readonly done: number;
  /** The next step was started, and may have taken effect too. */
  readonly doubtful: boolean;
  /** A digest of those steps, by which a later run knows that it has the same plan. */
  readonly digest: string;
}

export interface LedgerRow {
  readonly id: string;
  /** Rises in the order in which migrations were applied. */
  readonly position: number;
  readonly checksum: string;
  readonly appliedAt: Date;
  /** Set while the migration is half-run. */
  readonly progress?: Progress;
}

/** The table of applied migrations. Writes are given as SQL text, since scripts hold them too. */
export class Ledger {
  readonly #table: string;

  constructor(private readonly dialect: Dialect) {
    this.#table = this.#name(LEDGER_TABLE);
  }

  /** `undefined` where the table does not exist yet. */
  async read(session: SchemaSession, connection: Connection): Promise<LedgerRow[] | undefined> {
    if (!(await session.hasTable(LEDGER_TABLE))) return undefined;
    const [newest] = await session.query(`SELECT MAX(${this.#name('format')}) FROM ${this.#table}`);
    if (Number(newest![0]) > LEDGER_FORMAT) {
      throw new MigrationError(`The table ${LEDGER_TABLE} was written by a newer version of Rerio. Upgrade Rerio.`);
    }
    const types = TABLE.columns.map(({ type }) => type);
    const text = `SELECT ${TABLE.columns.map(({ name }) => this.#name(name)).join(', ')} FROM ${this.#table}`;
    const { rows } = await connection.execute(
      { text, operation: 'select', parameters: [], columns: types, reusable: false },
      [],
    );
    const decoders = types.map((type) => this.dialect.types.decoder(type));
    return rows
      .map((row) => {
        const values = row.map((value, at) => (value !== null && decoders[at] ? decoders[at](value as never) : value));
        const [id, , position, checksum, appliedAt, progress] = values as [
          string,
          number,
          number,
          string,
          Date,
          string?,
        ];
        return { id, position, checksum, appliedAt, progress: progress ? readProgress(id, progress) : undefined };
      })
      .sort((a, b) => a.position - b.position);
  }

  creation(planner: SchemaPlanner): Step[] {
    return planner.plan(new Map(), [{ op: 'createTable', table: TABLE }]);
  }

  /** Where DDL is not transactional, a migration's row is written again for each of its steps. */
  readonly #checksums = new WeakMap<LoadedMigration['operations'], string>();

  checksumOf({ operations }: Pick<LoadedMigration, 'operations'>): string {
    const checksum = this.#checksums.get(operations) ?? checksumOf(operations, this.dialect.name);
    this.#checksums.set(operations, checksum);
    return checksum;
  }

  insert(migration: LoadedMigration, progress?: Progress): string {
    const columns = ['id', 'format', 'position', 'checksum', 'progress'].map((name) => this.#name(name));
    const position = `COALESCE(MAX(${this.#name('position')}), 0) + 1`;
    const values = [
      this.#text(migration.id),
      LEDGER_FORMAT,
      position,
      this.#text(this.checksumOf(migration)),
      this.#text(JSON.stringify(progress)),
    ];
    return `INSERT INTO ${this.#table} (${columns.join(', ')}) SELECT ${values.join(', ')} FROM ${this.#table}`;
  }

  /** Without `progress`, it marks the migration as wholly applied. */
  update(migration: LoadedMigration, progress?: Progress): string {
    return this.restore({ id: migration.id, checksum: this.checksumOf(migration), progress });
  }

  restore({ id, checksum, progress }: Pick<LedgerRow, 'id' | 'checksum' | 'progress'>): string {
    const values = { checksum, progress: JSON.stringify(progress) };
    const settings = Object.entries(values).map(([name, value]) => `${this.#name(name)} = ${this.#text(value)}`);
    return `UPDATE ${this.#table} SET ${settings.join(', ')} WHERE ${this.#name('id')} = ${this.#text(id)}`;
  }

  delete(ids: readonly string[]): string {
    return `DELETE FROM ${this.#table} WHERE ${this.#name('id')} IN (${ids.map((id) => this.#text(id)).join(', ')})`;
  }

  /** What records that a plan has run to its end. */
  completion({ migration, direction }: MigrationPlan, hasRow: boolean): string {
    if (direction === 'down') return this.delete(idsIn(migration));
    return hasRow ? this.update(migration) : this.insert(migration);
  }

  #name(name: string): string {
    return this.dialect.compiler.quote(name);
  }

  #text(value: string | undefined): string {
    return value === undefined ? 'NULL' : this.dialect.types.literal(value, { kind: 'text' });
  }
}

function readProgress(id: string, text: string): Progress {
  try {
    return JSON.parse(text);
  } catch (cause) {
    const remedy = 'Set it to NULL if the migration is applied, or delete the row if it is not.';
    throw new MigrationError(`In ${LEDGER_TABLE}, the progress of ${id} is damaged. ${remedy}`, { cause });
  }
}
