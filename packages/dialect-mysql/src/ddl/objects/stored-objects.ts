import { DatabaseError, type ObjectName, type Query } from '@rerio/core/dialect';
import { syntaxOf, withoutDatabase } from '../syntax.js';
import { type MysqlWriter, SCRATCH_VIEW } from '../writer.js';
import { type Definition, readDefinition } from './object-text.js';

/** An object as the catalog lists it. */
export interface Listed {
  readonly kind: string;
  readonly database: string;
  readonly name: string;
  /** Of a trigger: its table, and the one that runs just before it. */
  readonly table?: string;
  readonly follows?: string;
}

/** An object's own text, with the settings that the server keeps beside it. */
export interface Stored {
  readonly definition: Definition;
  readonly settings: Readonly<Partial<Record<Setting, string>>>;
}

type Setting = 'sql_mode' | 'time_zone' | 'character_set_client' | 'collation_connection';

/** The columns of SHOW CREATE after the name. */
const ROUTINE = ['sql_mode', 'text', 'character_set_client', 'collation_connection'];
const SHOWN: Readonly<Record<string, readonly string[]>> = {
  view: ROUTINE.slice(1),
  sequence: ['text'],
  event: ROUTINE.toSpliced(1, 0, 'time_zone'),
};

export async function listObjects(query: Query, writer: MysqlWriter, databases: readonly string[]): Promise<Listed[]> {
  const select = async (columns: string, view: string, prefix: string, end: string) => {
    const among = databases.map((name) => writer.text(name)).join(', ') || 'NULL';
    const rows = await query(
      `SELECT ${prefix}_schema, ${prefix}_name, ${columns} FROM information_schema.${view} WHERE ${prefix}_schema IN (${among}) ${end}`,
    );
    return rows.map((row) => row.map(String) as [string, string, string, string, string]);
  };
  const plain = [
    ...(await select('table_type', 'tables', 'table', "AND table_type IN ('VIEW', 'SEQUENCE') ORDER BY 3, 1, 2")),
    ...(await select('routine_type', 'routines', 'routine', 'ORDER BY 3, 1, 2')),
    ...(await select("'EVENT'", 'events', 'event', 'ORDER BY 1, 2')),
  ];
  const columns = 'event_object_table, action_timing, event_manipulation';
  const triggers = await select(columns, 'triggers', 'trigger', 'ORDER BY 1, 3, 4, 5, action_order');
  const occasion = (row: readonly string[] | undefined) => row?.toSpliced(1, 1).join('\0');
  return [
    ...plain
      .filter(([, name]) => !name.startsWith(SCRATCH_VIEW))
      .map(([database, name, kind]) => ({ kind: kind.toLowerCase(), database, name })),
    ...triggers.map((row, at) => ({
      kind: 'trigger',
      database: row[0],
      name: row[1],
      table: row[2],
      ...(occasion(triggers[at - 1]) === occasion(row) && { follows: triggers[at - 1]![1] }),
    })),
  ];
}

/**
 * The catalog's views lose escapes and characters of four bytes, so each object takes a statement.
 * `undefined` where this user may not see its text.
 */
export async function showObject(
  query: Query,
  writer: MysqlWriter,
  { kind, database, name }: Listed,
  current: string,
): Promise<Stored | undefined> {
  const rows = await query(`SHOW CREATE ${kind.toUpperCase()} ${writer.table({ schema: database, name })}`).catch(
    (error) => {
      if (error instanceof DatabaseError) return [];
      throw error;
    },
  );
  const { text, ...settings } = Object.fromEntries(
    (SHOWN[kind] ?? ROUTINE).map((column, at) => [column, rows[0]?.[at + 1]?.toString()]),
  );
  const syntax = syntaxOf(settings.sql_mode);
  // A bare name in a routine or a trigger is one of its own database, and in a new view one of the connection's.
  const local = text && (database === current || kind === 'view') ? withoutDatabase(text, current, syntax) : text;
  const definition = local ? readDefinition(local, syntax) : undefined;
  return definition && { definition, settings };
}

export function nameOfListed({ kind, database, name, table }: Listed, current: string): ObjectName {
  if (table !== undefined) return { kind, name, on: database === current ? table : { schema: database, name: table } };
  return { kind, ...(database !== current && { schema: database }), name };
}
