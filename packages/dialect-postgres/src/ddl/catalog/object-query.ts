import type { SequenceSettings } from './sequence-options.js';
import { OF_DATABASE, TEXT_SEARCH } from './sources/others.js';
import { ON_TABLES, RELATIONS } from './sources/relations.js';
import { ROUTINES } from './sources/routines.js';
import { TYPES } from './sources/types.js';
import { FIRST_USER_OID, isUserSchema, standsAlone } from './sql.js';

export interface ObjectRow {
  readonly catalog: string;
  readonly oid: number;
  readonly kind: string;
  /** The schema that it or its table is in. */
  readonly home: string | null;
  /** Its name alone finds it. */
  readonly isLocal: boolean;
  readonly name: string;
  /** The name of its table, which is in `home`. */
  readonly table: string | null;
  readonly signature: string | null;
  readonly statements: (string | null)[] | null;
  readonly details: {
    readonly members?: string[] | null;
    readonly version?: string;
    /** The text of a routine that the server keeps as it was written. */
    readonly body?: string | null;
    readonly roles?: string[];
    readonly sequence?: SequenceSettings;
    readonly owner?: { table: string; column: string; sql: string } | null;
  } | null;
}

const SOURCES = [...OF_DATABASE, ...TYPES, ...ROUTINES, ...TEXT_SEARCH, ...RELATIONS, ...ON_TABLES];

/**
 * Each row is an `ObjectRow`.
 *
 * @param temporary Reads only this catalog, and in it only what the connection has made in its temporary schema.
 */
export function objectQuery(temporary?: string): string {
  const sources = SOURCES.filter(({ catalog }) => temporary === undefined || catalog === temporary);
  const selects = sources.map((source) => {
    const { catalog, kind, name, table, visible = 'true', joins = '', where = 'true' } = source;
    const namespace = table ? 't.relnamespace' : source.namespace;
    const place = temporary ? 'n.oid = pg_my_temp_schema()' : isUserSchema('n.nspname');
    const home = namespace || catalog === 'pg_extension' ? 'n.nspname' : 'NULL';
    return `SELECT json_build_object('catalog', '${catalog}', 'oid', o.oid::bigint, 'kind', ${kind}, 'name', ${name},
        'home', ${home}, 'isLocal', coalesce(${home} = current_schema() AND ${visible}, false),
        'table', ${table ? 't.relname' : 'NULL'}, 'signature', ${source.signature ?? 'NULL'},
        'statements', ${source.statements ?? 'NULL'}, 'details', json_build_object(${source.details ?? ''}))
      FROM ${catalog} o ${table ? `JOIN pg_class t ON t.oid = ${table} AND ${standsAlone('pg_class', 't.oid')}` : ''}
      ${namespace ? `JOIN pg_namespace n ON n.oid = ${namespace} AND ${place}` : ''} ${joins}
      WHERE o.oid >= ${FIRST_USER_OID} AND ${where} AND ${standsAlone(catalog, 'o.oid')}`;
  });
  return selects.join('\nUNION ALL ');
}
