import type { Query } from '@rerio/core/dialect';

/** Ids below this belong to what every database has. */
export const FIRST_USER_OID = 16_384;

export function list(select: string): string {
  return `(SELECT coalesce(json_agg(r), '[]') FROM (${select}) r)`;
}

export function namesOf(table: string, numbers: string, where = 'true'): string {
  return `ARRAY(SELECT attname FROM unnest(${numbers}) WITH ORDINALITY AS k (number, n)
    JOIN pg_attribute ON attrelid = ${table} AND attnum = number WHERE ${where} ORDER BY n)`;
}

/** It is neither an extension's nor a part of another object. */
export function standsAlone(catalog: string, oid: string): string {
  return `NOT EXISTS (SELECT FROM pg_depend WHERE classid = '${catalog}'::regclass AND objid = ${oid} AND objsubid = 0
    AND deptype IN ('e', 'i'))`;
}

export function isUserSchema(name: string): string {
  return `(${name} !~ '^pg_' AND ${name} <> 'information_schema')`;
}

/** Options in the catalog's form, `name=value`, as SQL takes them. NULL where there are none. */
export function optionList(options: string, separator = ' = ', prefix = ''): string {
  return `(SELECT string_agg('${prefix}' || quote_ident(option_name) || '${separator}' || quote_literal(option_value), ', ')
    FROM pg_options_to_table(${options}))`;
}

/**
 * What makes the server print the same text for every connection, until the transaction ends. With only the current
 * schema in the path, all that is elsewhere gets its schema's name. Compiling these queries would take seconds.
 */
export const PRINTING = `DO $$ BEGIN PERFORM set_config('search_path', concat_ws(', ', quote_ident(current_schema()), 'pg_temp'), true); END $$;
  SET LOCAL jit = off; SET LOCAL TimeZone = 'UTC'; SET LOCAL IntervalStyle = postgres; SET LOCAL quote_all_identifiers = off`;

/** Runs a SELECT of one JSON column. Statements that are sent together are a transaction. */
export async function printed<Row>(query: Query, select: string): Promise<Row[]> {
  return (await query(`${PRINTING}; ${select}`)).map(([row]) => row as Row);
}
