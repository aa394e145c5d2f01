import type { Identity, TableFilter } from '@rerio/core/dialect';
import { type ColumnRow, type ConstraintRow, columnsQuery, constraintsQuery } from '../catalog-query.js';
import type { PostgresWriter } from '../writer.js';
import { SEQUENCE_SETTINGS, type SequenceSettings } from './sequence-options.js';
import { isUserSchema, list, namesOf, optionList, standsAlone } from './sql.js';

export interface WholeColumnRow extends ColumnRow {
  readonly number: number;
  /** The base type as a constant's cast spells it. */
  readonly bare: string;
  readonly enum: { schema: string | null; name: string } | null;
  /** The sequence that it owns, and that nothing else uses. */
  readonly counter: (SequenceSettings & { oid: number; name: string; kind: Identity['kind'] }) | null;
  /** As SQL. It has a schema where its name alone would not find it. */
  readonly collationSql: string | null;
  readonly collationIsVisible: boolean | null;
  readonly compression: 'p' | 'l' | '' | null;
  readonly storage: string;
  readonly typeStorage: string;
  readonly statistics: number | null;
  /** Without those that a server keeps there for itself, such as `pg_attver`, which `pg_dump` leaves out too. */
  readonly options: string[] | null;
  readonly foreignOptions: string | null;
  readonly isLocal: boolean;
  /** From version 18. */
  readonly notNull: { oid: number; name: string; isLocal: boolean; isPlain: boolean; definition: string } | null;
}

export interface WholeIndexRow {
  readonly oid: number;
  readonly name: string;
  readonly definition: string;
  readonly unique: boolean;
  readonly isValid: boolean;
  readonly method: string;
  /** Each key as the definition spells it, and its column unless it is an expression. */
  readonly keys: { sql: string; column: string | null; statistics: number | null }[];
  readonly include: string[];
  /** The names from which the server would derive the index's own. */
  readonly labels: string[];
  readonly where: string | null;
  readonly options: string[] | null;
  readonly nullsNotDistinct: boolean | null;
  /** It is a partition's share of its parent's index. */
  readonly isAttached: boolean;
  readonly isClustered: boolean;
  readonly isReplicaIdentity: boolean;
  readonly comment: string | null;
}

export interface WholeConstraintRow extends Omit<ConstraintRow, 'type'> {
  readonly oid: number;
  readonly type: ConstraintRow['type'] | 'u' | 'x';
  readonly definition: string;
  readonly index: number;
  readonly targetOid: number;
  readonly isLocal: boolean;
  readonly isValid: boolean;
  readonly deferrable: 'immediate' | 'deferred' | null;
  readonly match: string;
  /** It has something that a table's description has no member for. */
  readonly isOdd: boolean;
  readonly comment: string | null;
}

export interface WholeTableRow {
  readonly oid: number;
  readonly schema: string | null;
  readonly name: string;
  /** Its name as SQL. */
  readonly sql: string;
  readonly relkind: 'r' | 'p' | 'v' | 'm' | 'f';
  readonly comment: string | null;
  readonly isUnlogged: boolean;
  readonly partitionKey: string | null;
  readonly bound: string | null;
  readonly parents: { oid: number; sql: string }[];
  readonly ofType: string | null;
  readonly method: string | null;
  readonly options: string | null;
  readonly server: string | null;
  readonly rowSecurity: boolean;
  readonly forcesRowSecurity: boolean;
  readonly replicaIdentity: 'd' | 'n' | 'f' | 'i';
  readonly columns: WholeColumnRow[];
  readonly indexes: WholeIndexRow[];
  readonly constraints: WholeConstraintRow[];
}

const COUNTER = `SELECT json_build_object('oid', s.oid::bigint, 'name', s.relname, ${SEQUENCE_SETTINGS},
    'kind', CASE a.attidentity WHEN 'a' THEN 'always' WHEN 'd' THEN 'byDefault' ELSE 'serial' END)
  FROM pg_depend d JOIN pg_class s ON s.oid = d.objid JOIN pg_sequence q ON q.seqrelid = s.oid
  WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = c.oid AND d.refobjsubid = a.attnum
    AND d.classid = 'pg_class'::regclass AND (d.deptype = 'i' OR d.deptype = 'a' AND a.attnotnull
      AND a.atttypid IN ('int2'::regtype, 'int4'::regtype, 'int8'::regtype) AND s.relpersistence = c.relpersistence
      AND pg_get_expr(f.adbin, f.adrelid) = format('nextval(%L::regclass)', s.oid::regclass)
      AND NOT EXISTS (SELECT FROM pg_depend u LEFT JOIN pg_attrdef o ON u.classid = 'pg_attrdef'::regclass AND o.oid = u.objid
        WHERE u.refclassid = 'pg_class'::regclass AND u.refobjid = s.oid AND o.oid IS DISTINCT FROM f.oid
          AND NOT EXISTS (SELECT FROM pg_inherits WHERE inhrelid = o.adrelid)))
  LIMIT 1`;

const COLUMNS = columnsQuery(`a.attnum AS number, format_type(b.oid, -1) || b.brackets AS bare,
  (SELECT json_build_object('name', t.typname,
      'schema', CASE WHEN n.nspname <> current_schema() OR NOT pg_type_is_visible(t.oid) THEN n.nspname END)
    FROM pg_type t JOIN pg_namespace n ON n.oid = t.typnamespace
    WHERE t.oid = b.oid AND t.typtype = 'e' AND a.atttypid IN (t.oid, t.typarray) AND ${standsAlone('pg_type', 't.oid')}) AS enum,
  (${COUNTER}) AS counter,
  nullif(a.attcollation, 0)::regcollation AS "collationSql", pg_collation_is_visible(a.attcollation) AS "collationIsVisible",
  to_jsonb(a) ->> 'attcompression' AS compression, a.attstorage AS storage,
  (SELECT typstorage FROM pg_type WHERE oid = a.atttypid) AS "typeStorage", nullif(a.attstattarget, -1) AS statistics,
  (SELECT array_agg(option) FROM unnest(a.attoptions) option WHERE option !~ '^pg_') AS options,
  ${optionList('a.attfdwoptions', ' ')} AS "foreignOptions", a.attislocal AS "isLocal",
  (SELECT json_build_object('oid', o.oid::bigint, 'name', conname, 'isLocal', conislocal,
      'isPlain', convalidated AND NOT connoinherit, 'definition', pg_get_constraintdef(o.oid))
    FROM pg_constraint o WHERE conrelid = c.oid AND contype = 'n' AND conkey[1] = a.attnum) AS "notNull"`);

const INDEXES = `SELECT x.oid::bigint, x.relname AS name, pg_get_indexdef(x.oid) AS definition, i.indisunique AS unique,
    i.indisvalid AS "isValid", m.amname AS method,
    ${list(`SELECT pg_get_indexdef(x.oid, k.attnum, false) AS sql, nullif(k.attstattarget, -1) AS statistics,
        (SELECT attname FROM pg_attribute WHERE attrelid = c.oid AND attnum = i.indkey[k.attnum - 1]) AS column
      FROM pg_attribute k WHERE k.attrelid = x.oid AND k.attnum <= i.indnkeyatts ORDER BY k.attnum`)} AS keys,
    ${namesOf('c.oid', 'i.indkey::int2[]', 'n > i.indnkeyatts')} AS include,
    ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = x.oid ORDER BY attnum) AS labels,
    pg_get_expr(i.indpred, i.indrelid) AS where, x.reloptions AS options,
    to_jsonb(i) -> 'indnullsnotdistinct' AS "nullsNotDistinct", x.relispartition AS "isAttached",
    i.indisclustered AS "isClustered", i.indisreplident AS "isReplicaIdentity", obj_description(x.oid, 'pg_class') AS comment
  FROM pg_index i JOIN pg_class x ON x.oid = i.indexrelid JOIN pg_am m ON m.oid = x.relam
  WHERE i.indrelid = c.oid ORDER BY x.relname`;

const CONSTRAINTS = constraintsQuery(
  `'p', 'f', 'c', 'u', 'x'`,
  `o.oid::bigint, pg_get_constraintdef(o.oid) AS definition, o.conindid::bigint AS index, o.confrelid::bigint AS "targetOid",
  o.conislocal AND o.conparentid = 0 AS "isLocal", o.convalidated AS "isValid", o.confmatchtype AS match,
  CASE WHEN o.condeferred THEN 'deferred' WHEN o.condeferrable THEN 'immediate' END AS deferrable,
  o.contype = 'x' OR o.contype = 'c' AND o.connoinherit OR to_jsonb(o) ->> 'confdelsetcols' IS NOT NULL
    OR to_jsonb(o) @> '{"conperiod": true}' OR to_jsonb(o) @> '{"conenforced": false}' AS "isOdd",
  obj_description(o.oid, 'pg_constraint') AS comment`,
);

/** Each row is a `WholeTableRow`. Without `tables`, it has every relation, since one may need another's details. */
export function wholeTableQuery(writer: PostgresWriter, { tables }: Pick<TableFilter, 'tables'>): string {
  const wanted = tables
    ? `c.oid IN (${tables.map((table) => writer.oid(table)).join(', ')})`
    : `${isUserSchema('s.nspname')} AND NOT EXISTS (SELECT FROM pg_depend
        WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')`;
  // The statistics of a new database's catalog would have it read whole catalogs for each table.
  return `SET LOCAL enable_seqscan = off; SELECT json_build_object('oid', c.oid::bigint, 'schema', nullif(s.nspname, current_schema()), 'name', c.relname,
      'sql', c.oid::regclass, 'relkind', c.relkind, 'comment', obj_description(c.oid, 'pg_class'),
      'isUnlogged', c.relpersistence = 'u', 'partitionKey', pg_get_partkeydef(c.oid), 'bound', pg_get_expr(c.relpartbound, c.oid),
      'parents', ${list('SELECT inhparent::bigint AS oid, inhparent::regclass AS sql FROM pg_inherits WHERE inhrelid = c.oid ORDER BY inhseqno')},
      'ofType', nullif(c.reloftype, 0)::regtype,
      'method', (SELECT quote_ident(amname) FROM pg_am WHERE oid = c.relam AND amname <> 'heap'),
      'options', nullif(concat_ws(', ', ${optionList('c.reloptions')},
        ${optionList('(SELECT reloptions FROM pg_class WHERE oid = c.reltoastrelid)', ' = ', 'toast.')}), ''),
      'server', (SELECT concat(quote_ident(srvname), ' OPTIONS (' || ${optionList('ftoptions', ' ')} || ')')
        FROM pg_foreign_table JOIN pg_foreign_server v ON v.oid = ftserver WHERE ftrelid = c.oid),
      'rowSecurity', c.relrowsecurity, 'forcesRowSecurity', c.relforcerowsecurity, 'replicaIdentity', c.relreplident,
      'columns', ${list(COLUMNS)}, 'indexes', ${list(INDEXES)}, 'constraints', ${list(CONSTRAINTS)})
    FROM pg_class c JOIN pg_namespace s ON s.oid = c.relnamespace
    WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND ${wanted} ORDER BY s.nspname, c.relname`;
}
