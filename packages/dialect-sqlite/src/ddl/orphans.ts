import { DatabaseError, MigrationError, type Query, type Step } from '@rerio/core/dialect';
import type { DeferredAction } from './deferred-action.js';
import type { SqliteWriter } from './writer.js';

/** For each broken foreign key, in words: how many rows break it. */
export type Orphans = ReadonlyMap<string, number>;

export async function countOrphans(query: Query, writer: SqliteWriter): Promise<Orphans> {
  const orphans = new Map<string, number>();
  const tables = await query(
    `SELECT DISTINCT m.name FROM sqlite_master m, pragma_foreign_key_list(m.name) WHERE m.type = 'table'`,
  );
  for (const [table] of tables) {
    const name = writer.text(table as string);
    try {
      const rows = await query(
        `SELECT (SELECT group_concat("from", ', ') FROM pragma_foreign_key_list(${name}) WHERE id = fkid), parent, count(*) ` +
          `FROM pragma_foreign_key_check(${name}) GROUP BY fkid`,
      );
      for (const [columns, parent, count] of rows) {
        orphans.set(`${table}.${columns} refers to rows that ${parent} does not have`, Number(count));
      }
    } catch (error) {
      if (!(error instanceof DatabaseError && /foreign key mismatch/.test(error.message))) throw error;
      orphans.set(`${table} has a foreign key to columns that are not unique`, 1);
    }
  }
  return orphans;
}

/** A database that other programs wrote to with foreign keys off may have had orphans all along. Those may stay. */
export function refuseNewOrphans(before: Orphans, after: Orphans, steps: readonly Step[]): void {
  const faults = [...after].filter(([fault, count]) => count > (before.get(fault) ?? 0)).map(([fault]) => fault);
  if (faults.length === 0) return;
  const rebuilds = steps.some((step) => (step.live as DeferredAction | undefined)?.kind === 'rebuild');
  throw new MigrationError(
    `${faults.join('; ')}. Mend or remove those rows first.` +
      (rebuilds ? ' In a migration that rebuilds a table, deletes do not cascade.' : ''),
  );
}
