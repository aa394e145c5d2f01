import { SEQUENCE_SETTINGS } from '../sequence-options.js';
import { optionList } from '../sql.js';
import { firing, own, type Source } from './source.js';

const RELATION = { catalog: 'pg_class', name: 'o.relname', namespace: 'o.relnamespace' };

export const RELATIONS: Source[] = [
  {
    ...RELATION,
    kind: `'sequence'`,
    joins: 'JOIN pg_sequence q ON q.seqrelid = o.oid',
    statements: `ARRAY[format('CREATE %sSEQUENCE %s', CASE o.relpersistence WHEN 'u' THEN 'UNLOGGED ' END, o.oid::regclass)]`,
    details: `'sequence', json_build_object(${SEQUENCE_SETTINGS}),
      'owner', (SELECT json_build_object('table', relname, 'column', attname, 'sql', format('%s.%I', c.oid::regclass, attname))
        FROM pg_depend d JOIN pg_class c ON c.oid = d.refobjid JOIN pg_attribute ON attrelid = c.oid AND attnum = d.refobjsubid
        WHERE d.classid = 'pg_class'::regclass AND d.objid = o.oid AND d.refclassid = 'pg_class'::regclass AND d.deptype = 'a')`,
  },
  {
    ...RELATION,
    kind: `CASE o.relkind WHEN 'v' THEN 'view' ELSE 'materialized view' END`,
    where: `o.relkind IN ('v', 'm')`,
    statements: `ARRAY[concat('CREATE ', CASE o.relkind WHEN 'm' THEN 'MATERIALIZED ' END, 'VIEW ', o.oid::regclass,
        ' WITH (' || ${optionList('o.reloptions')} || ')', E' AS\\n', rtrim(pg_get_viewdef(o.oid), ';'),
        CASE WHEN NOT o.relispopulated THEN E'\\nWITH NO DATA' END)]
      || ARRAY(SELECT format('ALTER VIEW %s ALTER COLUMN %I SET DEFAULT %s', o.oid::regclass, attname, pg_get_expr(adbin, adrelid))
        FROM pg_attrdef JOIN pg_attribute ON attrelid = adrelid AND attnum = adnum WHERE adrelid = o.oid ORDER BY adnum)`,
  },
  {
    catalog: 'pg_statistic_ext',
    kind: `'statistics'`,
    name: 'o.stxname',
    namespace: 'o.stxnamespace',
    statements: `ARRAY[pg_get_statisticsobjdef(o.oid),
      'ALTER STATISTICS ' || ${own('o.stxname')} || ' SET STATISTICS ' || nullif(to_jsonb(o) ->> 'stxstattarget', '-1')]`,
  },
];

export const ON_TABLES: Source[] = [
  {
    catalog: 'pg_trigger',
    kind: `'trigger'`,
    name: 'o.tgname',
    table: 'o.tgrelid',
    // A partition gets its parent's triggers.
    where: 'NOT o.tgisinternal AND o.tgparentid = 0',
    statements: `ARRAY[pg_get_triggerdef(o.oid),
      'ALTER TABLE ' || t.oid::regclass || ${firing('o.tgenabled')} || ' TRIGGER ' || quote_ident(o.tgname)]`,
  },
  {
    catalog: 'pg_rewrite',
    kind: `'rule'`,
    name: 'o.rulename',
    table: 'o.ev_class',
    statements: `ARRAY[rtrim(pg_get_ruledef(o.oid), ';'),
      'ALTER TABLE ' || t.oid::regclass || ${firing('o.ev_enabled')} || ' RULE ' || quote_ident(o.rulename)]`,
  },
  {
    catalog: 'pg_policy',
    kind: `'policy'`,
    name: 'o.polname',
    table: 'o.polrelid',
    statements: `ARRAY[concat('CREATE POLICY ', quote_ident(o.polname), ' ON ', t.oid::regclass,
      CASE WHEN NOT o.polpermissive THEN ' AS RESTRICTIVE' END,
      ' FOR ' || CASE o.polcmd WHEN 'r' THEN 'SELECT' WHEN 'a' THEN 'INSERT' WHEN 'w' THEN 'UPDATE' WHEN 'd' THEN 'DELETE' END,
      ' TO ' || (SELECT string_agg(quote_ident(rolname), ', ' ORDER BY rolname) FROM pg_roles WHERE oid = ANY (o.polroles)),
      E'\\n  USING (' || pg_get_expr(o.polqual, t.oid) || ')', E'\\n  WITH CHECK (' || pg_get_expr(o.polwithcheck, t.oid) || ')')]`,
    details: `'roles', ARRAY(SELECT rolname FROM pg_roles WHERE oid = ANY (o.polroles) AND rolname !~ '^pg_' ORDER BY rolname)`,
  },
];
