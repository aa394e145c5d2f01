import { nameOfTable, type Query, type SchemaObject, type Table } from '@rerio/core/dialect';
import type { DeferredAction } from './deferred-action.js';
import { isRoutine } from './objects/drop-statement.js';
import { objectExists } from './objects/object-exists.js';
import type { PostgresWriter } from './writer.js';

/** The statements that create the trigger `g` as it is. */
const TRIGGER = `ARRAY[pg_get_triggerdef(g.oid),
  'ALTER TABLE ' || g.tgrelid::regclass || CASE g.tgenabled WHEN 'D' THEN ' DISABLE' WHEN 'R' THEN ' ENABLE REPLICA'
    WHEN 'A' THEN ' ENABLE ALWAYS' END || ' TRIGGER ' || quote_ident(g.tgname),
  format('COMMENT ON TRIGGER %I ON %s IS ', g.tgname, g.tgrelid::regclass) || quote_literal(obj_description(g.oid, 'pg_trigger'))]`;

const GRANTEE = `CASE p.grantee WHEN 0 THEN 'PUBLIC' ELSE p.grantee::regrole::text END`;
const GRANT_END = `${GRANTEE} || CASE WHEN p.is_grantable THEN ' WITH GRANT OPTION' ELSE '' END`;

/** Those that give the view `v` its owner and privileges. What default privileges would add to a new one is taken away. */
const PRIVILEGES = `ARRAY[format('ALTER TABLE %s OWNER TO %s', v.oid::regclass, v.relowner::regrole)]
  || ARRAY(SELECT DISTINCT format('REVOKE ALL ON %s FROM %s', v.oid::regclass, ${GRANTEE})
    FROM pg_default_acl, aclexplode(defaclacl) p WHERE defaclobjtype = 'r' AND p.grantee <> v.relowner)
  || ARRAY(SELECT format('GRANT %s ON %s TO ', p.privilege_type, v.oid::regclass) || ${GRANT_END} FROM aclexplode(v.relacl) p)`;

const COLUMN_PRIVILEGES = `ARRAY(SELECT format('GRANT %s (%I) ON %s TO ', p.privilege_type, attname, v.oid::regclass) || ${GRANT_END}
  FROM pg_attribute, aclexplode(attacl) p WHERE attrelid = v.oid)`;

const COMMENTS = `ARRAY[format('COMMENT ON %sVIEW %s IS ', CASE v.relkind WHEN 'm' THEN 'MATERIALIZED ' END, v.oid::regclass)
    || quote_literal(obj_description(v.oid, 'pg_class'))]
  || ARRAY(SELECT format('COMMENT ON COLUMN %s.%I IS ', v.oid::regclass, attname) || quote_literal(col_description(v.oid, attnum))
    FROM pg_attribute WHERE attrelid = v.oid)`;

const ATTACHMENTS = `ARRAY(SELECT format('ALTER VIEW %s ALTER %I SET DEFAULT %s', v.oid::regclass, attname, pg_get_expr(adbin, adrelid))
    FROM pg_attrdef JOIN pg_attribute ON attrelid = adrelid AND attnum = adnum WHERE adrelid = v.oid)
  || ARRAY(SELECT pg_get_ruledef(oid) FROM pg_rewrite WHERE ev_class = v.oid AND rulename <> '_RETURN')
  || ARRAY(SELECT unnest(${TRIGGER}) FROM pg_trigger g WHERE g.tgrelid = v.oid)
  || ARRAY(SELECT pg_get_indexdef(indexrelid) FROM pg_index WHERE indrelid = v.oid)`;

/** The statements that create the view `v` as it is. */
const VIEW = `ARRAY[format('CREATE VIEW %s %s AS %s', v.oid::regclass, 'WITH (' || array_to_string(v.reloptions, ', ') || ')',
    rtrim(pg_get_viewdef(v.oid), ';'))] || ${PRIVILEGES} || ${COLUMN_PRIVILEGES} || ${COMMENTS} || ${ATTACHMENTS}`;

/** The statements that take things out of the way, and those that bring them back. */
export interface Detour {
  readonly remove: readonly string[];
  readonly restore: readonly string[];
}

/**
 * PostgreSQL does not change the type of a column that a view or a trigger uses. These statements drop them and
 * create them again, for the same transaction. A materialised view holds data, so it stays, and the change fails.
 */
export function makeWay(
  query: Query,
  writer: PostgresWriter,
  columns: readonly { table: Table; column: string }[],
): Promise<Detour> {
  // The column changes in partitions and inheriting tables too.
  const roots = columns.map(({ table, column }) => `(${writer.oid(table)}::oid, ${writer.text(column)})`);
  const all = `WITH RECURSIVE family (oid, name) AS (VALUES ${roots.join(', ')}
      UNION SELECT inhrelid, name FROM family JOIN pg_inherits ON inhparent = oid)
    SELECT attrelid, attnum FROM family JOIN pg_attribute ON attrelid = oid AND attname = name`;
  return detourFor(query, `d.refclassid = 'pg_class'::regclass AND (d.refobjid, d.refobjsubid) IN (${all})`);
}

/** @param isUse A condition on `d`, a row of `pg_depend`. */
async function detourFor(query: Query, isUse: string, except = '0'): Promise<Detour> {
  const viewsOf = `pg_depend d JOIN pg_rewrite r ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid AND r.rulename = '_RETURN'`;
  const views = await query(`WITH RECURSIVE users (oid, depth) AS (
      SELECT r.ev_class, 1 FROM ${viewsOf} WHERE ${isUse} AND r.ev_class <> ${except}
      UNION SELECT r.ev_class, depth + 1 FROM users, ${viewsOf} WHERE d.refobjid = users.oid AND r.ev_class <> users.oid)
    SELECT 'DROP VIEW ' || v.oid::regclass, to_json(${VIEW})
    FROM (SELECT oid, max(depth) AS depth FROM users GROUP BY oid) u JOIN pg_class v ON v.oid = u.oid AND v.relkind = 'v'
    ORDER BY u.depth, v.oid`);
  const triggers =
    await query(`SELECT format('DROP TRIGGER %I ON %s', g.tgname, g.tgrelid::regclass), to_json(${TRIGGER})
    FROM pg_trigger g WHERE NOT g.tgisinternal AND (to_jsonb(g) ->> 'tgparentid' <> '0') IS NOT TRUE AND g.tgrelid <> ${except}
    AND g.oid IN (SELECT objid FROM pg_depend d WHERE d.classid = 'pg_trigger'::regclass AND ${isUse})`);
  const objects = [...views, ...triggers] as [drop: string, create: (string | null)[]][];
  return {
    remove: objects.map(([drop]) => drop).reverse(),
    restore: objects.flatMap(([, create]) => create).filter((statement) => statement !== null),
  };
}

/**
 * What would go with a view or a routine that is dropped to be made again, and that its text does not bring back.
 * Objects of the history have made way by now, so what still depends on it is unknown.
 */
export async function setAside(
  query: Query,
  writer: PostgresWriter,
  { object, statements, isAtomic }: DeferredAction & { kind: 'setAside' },
): Promise<Detour> {
  const says = (pattern: RegExp) => statements.some((statement) => pattern.test(statement));
  const read = async (select: string) =>
    ((await query(select))[0]?.[0] as (string | null)[] | undefined)?.filter((each) => each !== null) ?? [];
  const keepsPrivileges = !says(/^(GRANT|REVOKE)\b|^ALTER\b.*\bOWNER\s+TO\b/is);
  if (isRoutine(object)) {
    const exists = objectExists(writer, object)!;
    const select = exists.replace('SELECT 1', () => `SELECT to_json(${routinePrivileges(writer, object)})`);
    return { remove: [], restore: keepsPrivileges && (await query(exists)).length === 1 ? await read(select) : [] };
  }
  const id = writer.oid(nameOfTable(object));
  const of = (list: string) => read(`SELECT to_json(${list}) FROM pg_class v WHERE v.oid = ${id}`);
  // The new version may lack a column.
  const ifPossible = (statement: string) => writer.block(`${statement}; EXCEPTION WHEN undefined_column THEN NULL`);
  const own = [
    ...(keepsPrivileges ? [...(await of(PRIVILEGES)), ...(await of(COLUMN_PRIVILEGES)).map(ifPossible)] : []),
    ...(says(/^COMMENT\b/i) ? [] : (await of(COMMENTS)).map(ifPossible)),
    ...(statements.slice(1).some((each) => /^(CREATE|ALTER)\b/i.test(each)) ? [] : await of(ATTACHMENTS)),
  ];
  if (says(/\bWITH\s+NO\s+DATA$/i))
    own.push(
      ...(await of(`ARRAY[CASE WHEN v.relispopulated THEN 'REFRESH MATERIALIZED VIEW ' || v.oid::regclass END]`)),
    );
  // Across a commit, a crash would lose them. So there they stay, and the drop fails.
  const users = isAtomic
    ? await detourFor(query, `d.refclassid = 'pg_class'::regclass AND d.refobjid = ${id}`, id)
    : undefined;
  return { remove: users?.remove ?? [], restore: [...own, ...(users?.restore ?? [])] };
}

/** A new routine can be called by everyone. */
function routinePrivileges(writer: PostgresWriter, object: SchemaObject): string {
  const name = writer.text(
    writer.table(nameOfTable(object)) + (object.signature === undefined ? '' : `(${object.signature})`),
  );
  return `ARRAY[format('ALTER ROUTINE %s OWNER TO %s', ${name}, proowner::regrole),
      CASE WHEN proacl IS NOT NULL THEN format('REVOKE ALL ON ROUTINE %s FROM PUBLIC', ${name}) END]
    || ARRAY(SELECT DISTINCT format('REVOKE ALL ON ROUTINE %s FROM %s', ${name}, ${GRANTEE})
      FROM pg_default_acl, aclexplode(defaclacl) p WHERE defaclobjtype = 'f' AND p.grantee NOT IN (0, proowner))
    || ARRAY(SELECT format('GRANT EXECUTE ON ROUTINE %s TO ', ${name}) || ${GRANT_END} FROM aclexplode(proacl) p)`;
}
