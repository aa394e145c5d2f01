import type { Inexpressible } from '@rerio/core/dialect';
import { FIRST_USER_OID, isUserSchema, standsAlone } from './sql.js';

export interface UncarriedRow extends Inexpressible {
  readonly catalog: string;
  readonly oid: number;
  readonly home: string | null;
}

const OF_SERVER = 'roles belong to the server, not to a history';

/** The catalogs whose rows have an owner and privileges, with the prefix of those columns and the kind for `acldefault`. */
const OWNED = [
  ['pg_class', 'rel', `CASE relkind WHEN 'S' THEN 's' ELSE 'r' END`, `relkind IN ('r', 'p', 'v', 'm', 'f', 'S')`],
  ['pg_proc', 'pro', `'f'`, 'true'],
  ['pg_type', 'typ', `'T'`, 'true'],
  ['pg_namespace', 'nsp', `'n'`, 'true'],
] as const;

const owned = OWNED.map(
  ([
    catalog,
    prefix,
    kind,
    where,
  ]) => `SELECT '${catalog}'::regclass AS catalog, o.oid, ${prefix}owner AS owner, ${prefix}acl AS acl,
    acldefault((${kind})::"char", ${prefix}owner) AS usual FROM ${catalog} o
    WHERE o.oid >= ${FIRST_USER_OID} AND ${where} AND ${standsAlone(catalog, 'o.oid')}`,
).join(' UNION ALL ');

const grantees = (
  acl: string,
) => `(SELECT string_agg(DISTINCT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END, ', ')
  FROM ${acl})`;

/** Whole catalogs, with the reason. What is read as an object is taken out afterwards. */
const OTHERS = {
  pg_publication: 'replication is set up for each server',
  pg_default_acl: OF_SERVER,
  pg_foreign_server: 'its options may hold a secret',
  pg_language: 'only a superuser can create it',
  pg_am: 'only a superuser can create it',
  pg_transform: 'it is written in C',
  pg_conversion: 'it is written in C',
  pg_ts_parser: 'it is written in C',
  pg_ts_template: 'it is written in C',
  pg_type: 'it is written in C',
};

/** What no history holds. Each row is an `UncarriedRow`. */
export const UNCARRIED_QUERY = `WITH owned AS (${owned}),
  found (catalog, oid, part, kind, reason) AS (
    SELECT catalog, oid, 0, 'privileges', 'those of ' || ${grantees(`(
        (SELECT grantee, privilege_type FROM aclexplode(acl) EXCEPT SELECT grantee, privilege_type FROM aclexplode(usual)) UNION
        (SELECT grantee, privilege_type FROM aclexplode(usual) EXCEPT SELECT grantee, privilege_type FROM aclexplode(acl))) p`)}
        || ' were granted or revoked, and ${OF_SERVER}'
      FROM owned WHERE cardinality(acl) > 0 AND NOT (acl @> usual AND usual @> acl)
    UNION ALL SELECT catalog, oid, 0, 'privileges', 'all were revoked, and ${OF_SERVER}' FROM owned WHERE cardinality(acl) = 0
    UNION ALL SELECT 'pg_class'::regclass, attrelid, attnum, 'privileges',
        'those of ' || ${grantees('aclexplode(attacl)')} || ' were granted, and ${OF_SERVER}'
      FROM pg_attribute WHERE attrelid >= ${FIRST_USER_OID} AND cardinality(attacl) > 0 AND NOT attisdropped
    UNION ALL SELECT catalog, oid, 0, 'owner', 'it belongs to ' || owner::regrole || ', and ${OF_SERVER}'
      FROM owned WHERE owner <> (SELECT mode() WITHIN GROUP (ORDER BY owner) FROM owned)
    UNION ALL SELECT 'pg_class'::regclass, c.oid, 0, 'tablespace', 'it is in ' || spcname || ', and tablespaces belong to the server'
      FROM pg_class c JOIN pg_tablespace t ON t.oid = c.reltablespace WHERE c.oid >= ${FIRST_USER_OID}
    UNION ALL SELECT classoid, objoid, objsubid, 'security label', 'its provider belongs to the server' FROM pg_seclabel
    ${Object.entries(OTHERS)
      .map(
        ([catalog, reason]) => `UNION ALL SELECT '${catalog}'::regclass, o.oid, 0, NULL, '${reason}' FROM ${catalog} o
        WHERE o.oid >= ${FIRST_USER_OID} AND ${standsAlone(catalog, 'o.oid')}`,
      )
      .join('\n')})
  SELECT to_json(r) FROM (
    SELECT catalog::regclass::text, oid::bigint, coalesce(kind, i.type) AS kind, reason,
      CASE WHEN kind IS NULL THEN i.identity ELSE i.type || ' ' || i.identity END AS name,
      (parse_ident(coalesce(i.schema, CASE i.type WHEN 'schema' THEN i.identity END)))[1] AS home
    FROM found, pg_identify_object(catalog, oid, part) i
    UNION ALL SELECT '', 0, 'user mapping', 'its options may hold a secret', usename || ' on ' || srvname, NULL FROM pg_user_mappings
    UNION ALL SELECT '', 0, 'subscription', '${OTHERS.pg_publication}', subname, NULL
      FROM pg_subscription WHERE subdbid = (SELECT oid FROM pg_database WHERE datname = current_database())
    UNION ALL SELECT '', 0, 'database setting', 'a history does not create its database', split_part(setting, '=', 1), NULL
      FROM pg_db_role_setting, unnest(setconfig) setting
      WHERE setrole = 0 AND setdatabase = (SELECT oid FROM pg_database WHERE datname = current_database())) r
  WHERE home IS NULL OR ${isUserSchema('home')} ORDER BY kind, name`;

/** Whether the row only says that its catalog is not read, which is untrue of those that are objects. */
export function isOfWholeCatalog({ catalog, reason }: UncarriedRow): boolean {
  return OTHERS[catalog as keyof typeof OTHERS] === reason;
}
