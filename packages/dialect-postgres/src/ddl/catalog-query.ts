import type { TableFilter } from '@rerio/core/dialect';
import { list, namesOf } from './catalog/sql.js';
import type { PostgresWriter } from './writer.js';

export interface ColumnRow {
  readonly name: string;
  readonly type: string;
  /** The type under any domains, also those of an array's elements. */
  readonly base: string;
  readonly members: string[] | null;
  readonly required: boolean;
  readonly identity: '' | 'a' | 'd';
  readonly generated: '' | 's' | 'v';
  readonly expression: string | null;
  readonly typeDefault: string | null;
  readonly collation: string | null;
  readonly comment: string | null;
}

export interface IndexRow {
  readonly name: string;
  readonly unique: boolean;
  readonly columns: string[];
  readonly descending: string[];
  readonly where: string | null;
  /** Why a model cannot express it. */
  readonly oddity: string | null;
}

export interface ConstraintRow {
  readonly name: string;
  readonly type: 'p' | 'f' | 'c';
  readonly columns: string[];
  readonly expression: string | null;
  readonly target: { schema: string | null; name: string; columns: string[] } | null;
  readonly onDelete: string;
  readonly onUpdate: string;
  readonly oddity: string | null;
}

export interface TableRow {
  readonly schema: string | null;
  readonly name: string;
  readonly isTable: boolean;
  readonly comment: string | null;
  readonly columns: ColumnRow[];
  readonly indexes: IndexRow[];
  readonly constraints: ConstraintRow[];
  readonly others: { kind: string; name: string; reason: string }[];
}

/**
 * OFFSET keeps the server from reading all types for each column.
 *
 * @param more What else to select of the column `a`, its default `f` and its base type `b`.
 */
export const columnsQuery = (
  more?: string,
) => `SELECT ${more ? `${more}, ` : ''}a.attname AS name, format_type(a.atttypid, a.atttypmod) AS type,
    format_type(b.oid, b.modifier) || b.brackets AS base,
    (SELECT json_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = b.oid) AS members,
    a.attnotnull AS required, a.attidentity AS identity, a.attgenerated AS generated,
    pg_get_expr(f.adbin, f.adrelid) AS expression,
    (SELECT pg_get_expr(typdefaultbin, 0) FROM pg_type WHERE oid = a.atttypid) AS "typeDefault",
    (SELECT collname FROM pg_collation, pg_type t WHERE pg_collation.oid = a.attcollation AND t.oid = a.atttypid
      AND t.typcollation <> a.attcollation) AS collation,
    col_description(c.oid, a.attnum) AS comment
  FROM pg_attribute a LEFT JOIN pg_attrdef f ON f.adrelid = a.attrelid AND f.adnum = a.attnum,
  LATERAL (
    WITH RECURSIVE under (oid, modifier, brackets, depth) AS (
      SELECT a.atttypid, a.atttypmod, '', 0
      UNION ALL SELECT CASE t.typtype WHEN 'd' THEN t.typbasetype ELSE t.typelem END, greatest(modifier, t.typtypmod),
        CASE t.typtype WHEN 'd' THEN brackets ELSE '[]' END, depth + 1
      FROM under, LATERAL (SELECT * FROM pg_type WHERE oid = under.oid OFFSET 0) t
      WHERE t.typtype = 'd' OR t.typcategory = 'A' AND t.typname ~ '^_')
    SELECT * FROM under ORDER BY depth DESC LIMIT 1) b
  WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum`;

const INDEXES = `SELECT x.relname AS name, i.indisunique AS unique, ${namesOf('c.oid', 'i.indkey::int2[]')} AS columns,
    ${namesOf('c.oid', 'i.indkey::int2[]', 'i.indoption[n - 1] & 1 = 1')} AS descending,
    pg_get_expr(i.indpred, i.indrelid) AS where,
    CASE WHEN NOT i.indisvalid THEN 'it is invalid, left by a build that failed'
      WHEN i.indisexclusion THEN 'it is an exclusion constraint'
      WHEN i.indexprs IS NOT NULL THEN 'it is on an expression'
      WHEN m.amname <> 'btree' THEN 'it is a ' || m.amname || ' index'
      WHEN i.indnatts > i.indnkeyatts THEN 'it has INCLUDE columns'
      WHEN NOT i.indimmediate THEN 'it is deferrable'
      WHEN to_jsonb(i) ->> 'indnullsnotdistinct' = 'true' THEN 'it is NULLS NOT DISTINCT'
      WHEN EXISTS (SELECT FROM generate_series(0, i.indnkeyatts - 1) n
        JOIN pg_opclass o ON o.oid = i.indclass[n] JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum = i.indkey[n]
        WHERE NOT o.opcdefault OR i.indcollation[n] <> a.attcollation OR i.indoption[n] IN (1, 2))
        THEN 'it has an operator class, a collation or an order of nulls of its own' END AS oddity
  FROM pg_index i JOIN pg_class x ON x.oid = i.indexrelid JOIN pg_am m ON m.oid = x.relam
  WHERE i.indrelid = c.oid AND NOT i.indisprimary ORDER BY x.relname`;

/** @param more What else to select of the constraint `o`. */
export const constraintsQuery = (
  types: string,
  more?: string,
) => `SELECT ${more ? `${more}, ` : ''}o.conname AS name, o.contype AS type, ${namesOf('c.oid', 'o.conkey')} AS columns,
    pg_get_expr(o.conbin, o.conrelid) AS expression,
    (SELECT json_build_object('schema', nullif(s.nspname, current_schema()), 'name', t.relname,
        'columns', ${namesOf('t.oid', 'o.confkey')})
      FROM pg_class t JOIN pg_namespace s ON s.oid = t.relnamespace WHERE t.oid = o.confrelid) AS target,
    o.confdeltype AS "onDelete", o.confupdtype AS "onUpdate",
    CASE WHEN NOT o.convalidated THEN 'it is NOT VALID' WHEN o.condeferrable THEN 'it is deferrable'
      WHEN o.confmatchtype = 'f' THEN 'it is MATCH FULL' END AS oddity
  FROM pg_constraint o WHERE o.conrelid = c.oid AND o.contype IN (${types})
    AND (o.conparentid = 0 OR c.relispartition) ORDER BY o.conname`;

const OTHERS = `SELECT 'trigger' AS kind, tgname AS name, 'models have no triggers' AS reason
    FROM pg_trigger WHERE tgrelid = c.oid AND NOT tgisinternal
  UNION ALL SELECT 'policy', polname, 'models have no row security' FROM pg_policy WHERE polrelid = c.oid
  UNION ALL SELECT 'rule', rulename, 'models have no rules' FROM pg_rewrite WHERE ev_class = c.oid AND rulename <> '_RETURN'
  UNION ALL SELECT 'partitioning', c.relname, 'it is partitioned by ' || pg_get_partkeydef(c.oid) WHERE c.relkind = 'p'
  UNION ALL SELECT 'inheritance', c.relname, 'it inherits from ' || inhparent::regclass FROM pg_inherits WHERE inhrelid = c.oid
  UNION ALL SELECT 'table option', c.relname, 'it is unlogged' WHERE c.relpersistence = 'u'
  UNION ALL SELECT DISTINCT 'type', format_type(t.oid, NULL)::name, 'migrations do not create it'
    FROM pg_attribute a JOIN pg_type own ON own.oid = a.atttypid JOIN pg_type t ON t.oid IN (own.oid, own.typelem)
    WHERE a.attrelid = c.oid AND a.attnum > 0 AND t.typtype IN ('e', 'd', 'c')
  UNION ALL SELECT DISTINCT 'sequence', s.oid::regclass::text::name, 'migrations do not create it'
    FROM pg_attrdef f JOIN pg_depend d ON d.classid = 'pg_attrdef'::regclass AND d.objid = f.oid
    JOIN pg_class s ON d.refclassid = 'pg_class'::regclass AND s.oid = d.refobjid AND s.relkind = 'S'
    WHERE f.adrelid = c.oid
      AND NOT EXISTS (SELECT FROM pg_constraint WHERE conrelid = c.oid AND contype = 'p' AND conkey = ARRAY[f.adnum])`;

/** One statement, so that all is from one moment. Each row is a `TableRow`. */
export function catalogQuery(writer: PostgresWriter, { tables, schemas }: TableFilter): string {
  const inSchemas = schemas
    ? `s.nspname = ANY (ARRAY[${schemas.map((name) => writer.text(name)).join(', ')}]::text[])`
    : `s.nspname !~ '^pg_' AND s.nspname <> 'information_schema'`;
  const ofExtension = `SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e'`;
  const wanted = tables
    ? `c.oid IN (${tables.map((table) => writer.oid(table)).join(', ')})`
    : `${inSchemas} AND NOT c.relispartition AND NOT EXISTS (${ofExtension})`;
  return `SELECT json_build_object('schema', nullif(s.nspname, current_schema()), 'name', c.relname,
      'isTable', c.relkind IN ('r', 'p'), 'comment', obj_description(c.oid, 'pg_class'), 'columns', ${list(columnsQuery())},
      'indexes', ${list(INDEXES)}, 'constraints', ${list(constraintsQuery(`'p', 'f', 'c'`))}, 'others', ${list(OTHERS)})
    FROM pg_class c JOIN pg_namespace s ON s.oid = c.relnamespace
    WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND ${wanted} ORDER BY s.nspname, c.relname`;
}
