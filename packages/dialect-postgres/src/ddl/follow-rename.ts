import type { Query, Table } from '@rerio/core/dialect';
import { defaultName, type PostgresWriter } from './writer.js';

/**
 * The statements that bring the key, the sequences and (from version 18) the NOT NULL constraints along after a rename.
 * A name that someone chose stays, and so does one whose successor is taken.
 */
export async function followRename(
  query: Query,
  writer: PostgresWriter,
  before: Table,
  after: Table,
): Promise<string[]> {
  const rows = await query(`WITH t AS (SELECT oid, relnamespace FROM pg_class WHERE oid = ${writer.oid(before)})
    SELECT 'pkey', conname, NULL FROM pg_constraint, t WHERE conrelid = t.oid AND contype = 'p'
    UNION ALL SELECT 'not_null', conname, attname FROM t JOIN pg_constraint ON conrelid = t.oid AND contype = 'n'
      JOIN pg_attribute ON attrelid = t.oid AND attnum = conkey[1]
    UNION ALL SELECT CASE d.deptype WHEN 'i' THEN 'seq' ELSE 'serial' END, s.relname, attname FROM t
      JOIN pg_depend d ON d.refobjid = t.oid AND d.classid = 'pg_class'::regclass AND d.deptype IN ('i', 'a')
      JOIN pg_class s ON s.oid = d.objid AND s.relkind = 'S'
      JOIN pg_attribute ON attrelid = t.oid AND attnum = d.refobjsubid`);
  const statements: string[] = [];
  for (const [kind, name, column] of rows as [string, string, string | null][]) {
    const { identity } = before.columns.find((each) => each.name === column) ?? {};
    const label = kind === 'serial' ? 'seq' : kind;
    // The sequence of a serial that the history does not know of may be named in SQL.
    if (label === 'seq' && (identity ? identity.sequence !== undefined : kind === 'serial')) continue;
    const renamed = after.columns[before.columns.findIndex((each) => each.name === column)]?.name;
    const next = defaultName(after.name, renamed ?? column ?? undefined, label);
    const isChosen = name !== defaultName(before.name, column ?? undefined, label) || name === before.primaryKeyName;
    if (isChosen || name === next) continue;
    const taken = await query(`SELECT 1 WHERE to_regclass(${writer.text(writer.sibling(after, next))}) IS NOT NULL
      UNION ALL SELECT 1 FROM pg_constraint WHERE conrelid = ${writer.oid(before)} AND conname = ${writer.text(next)}`);
    if (taken.length > 0) continue;
    statements.push(
      label === 'seq'
        ? `ALTER SEQUENCE ${writer.sibling(after, name)} RENAME TO ${writer.name(next)}`
        : writer.alter(after, `RENAME CONSTRAINT ${writer.name(name)} TO ${writer.name(next)}`),
    );
  }
  return statements;
}
