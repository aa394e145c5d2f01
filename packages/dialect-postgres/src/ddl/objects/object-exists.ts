import { joinTokens, type SchemaObject, splitList, splitTableName } from '@rerio/core/dialect';
import { type PostgresWriter, SYNTAX } from '../writer.js';

/** For each kind: its catalog, the column with its name, and the one with its schema or its table. */
const CATALOGS: readonly (readonly [RegExp, catalog: string, name: string, place?: string])[] = [
  [/^((materialized )?view|(foreign )?table|partition|sequence|index)$/, 'pg_class', 'relname', 'relnamespace'],
  [/^(enum|domain|type)$/, 'pg_type', 'typname', 'typnamespace'],
  [/^(function|procedure|aggregate)$/, 'pg_proc', 'proname', 'pronamespace'],
  [/^(constraint )?trigger$/, 'pg_trigger', 'tgname', 'tgrelid'],
  [/^policy$/, 'pg_policy', 'polname', 'polrelid'],
  [/^rule$/, 'pg_rewrite', 'rulename', 'ev_class'],
  [/^constraint$/, 'pg_constraint', 'conname', 'conrelid'],
  [/^collation$/, 'pg_collation', 'collname', 'collnamespace'],
  [/^operator$/, 'pg_operator', 'oprname', 'oprnamespace'],
  [/^operator class$/, 'pg_opclass', 'opcname', 'opcnamespace'],
  [/^operator family$/, 'pg_opfamily', 'opfname', 'opfnamespace'],
  [/^statistics$/, 'pg_statistic_ext', 'stxname', 'stxnamespace'],
  [/^text search configuration$/, 'pg_ts_config', 'cfgname', 'cfgnamespace'],
  [/^text search dictionary$/, 'pg_ts_dict', 'dictname', 'dictnamespace'],
  [/^schema$/, 'pg_namespace', 'nspname'],
  [/^extension$/, 'pg_extension', 'extname'],
  [/^event trigger$/, 'pg_event_trigger', 'evtname'],
  [/^server$/, 'pg_foreign_server', 'srvname'],
  [/^foreign data wrapper$/, 'pg_foreign_data_wrapper', 'fdwname'],
  [/^publication$/, 'pg_publication', 'pubname'],
  [/^role$/, 'pg_roles', 'rolname'],
];

/** The catalog that holds objects of a kind. */
export function catalogOf(kind: string): string | undefined {
  return CATALOGS.find(([kinds]) => kinds.test(kind))?.[1];
}

/** A SELECT that gives a row where the object exists. */
export function objectExists(writer: PostgresWriter, object: SchemaObject): string | undefined {
  const { kind, name, on, signature } = object;
  if (kind === 'cast' && name.includes(' AS '))
    return `SELECT 1 FROM pg_cast WHERE castsource::regtype || ' AS ' || casttarget::regtype = ${writer.text(name)}`;
  const [, catalog, column, place] = CATALOGS.find(([kinds]) => kinds.test(kind)) ?? [];
  if (catalog === undefined) return undefined;
  const schema = object.schema ?? (on === undefined ? undefined : splitTableName(on).schema);
  const conditions = [`${column} = ${writer.text(name)}`];
  if (place?.endsWith('namespace')) {
    const own = schema === undefined ? 'current_schema()' : writer.text(schema);
    conditions.push(`${place} = (SELECT oid FROM pg_namespace WHERE nspname = ${own})`);
  } else if (place !== undefined && on !== undefined) conditions.push(`${place} = ${writer.oid(on)}`);
  if (catalog === 'pg_proc' && signature !== undefined) {
    const types = splitList(signature, SYNTAX)
      .map(joinTokens)
      .filter((type) => type !== '' && type !== '*');
    const ids = `ARRAY[${types.map((type) => `to_regtype(${writer.text(type)})`).join(', ')}]::oid[]`;
    conditions.push(`proargtypes::text = array_to_string(${ids}, ' ', 'none')`);
  }
  return `SELECT 1 FROM ${catalog} WHERE ${conditions.join(' AND ')}`;
}
