import { SEQUENCE_SETTINGS, type SequenceSettings } from './sequence-options.js';
import { FIRST_USER_OID, isUserSchema, optionList, standsAlone } from './sql.js';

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

/** How one catalog is read. Its row is `o`, and all the members but `catalog` are SQL. */
interface Source {
  readonly catalog: string;
  readonly kind: string;
  readonly name: string;
  /** The id of its schema; or else that of its table, which is then `t`. */
  readonly namespace?: string;
  readonly table?: string;
  readonly visible?: string;
  readonly joins?: string;
  readonly where?: string;
  readonly signature?: string;
  readonly statements?: string;
  readonly details?: string;
}

/** The name of `o` as SQL. */
const own = (name: string) =>
  `CASE WHEN n.nspname = current_schema() THEN '' ELSE quote_ident(n.nspname) || '.' END || quote_ident(${name})`;
/** Settings in brackets, each on its own line. Those that are NULL are left out. */
const settings = (...items: string[]) => `E' (\\n  ' || concat_ws(E',\\n  ', ${items.join(', ')}) || E'\\n)'`;
const routine = (label: string, id: string) => `'${label} = ' || nullif(${id}::oid, 0)::regproc`;
const operator = (id: string) =>
  `(SELECT format('OPERATOR(%s.%s)', oprnamespace::regnamespace, oprname) FROM pg_operator WHERE oid = ${id})`;
const inSchema = (catalog: string, prefix: string, id: string) =>
  `(SELECT format('%s.%I', ${prefix}namespace::regnamespace, ${prefix}name) FROM ${catalog} WHERE oid = ${id})`;
const collate = (id: string, type: string) =>
  `' COLLATE ' || nullif(${id}, (SELECT typcollation FROM pg_type WHERE oid = ${type}))::regcollation`;
const firing = (state: string) =>
  `CASE ${state} WHEN 'D' THEN ' DISABLE' WHEN 'R' THEN ' ENABLE REPLICA' WHEN 'A' THEN ' ENABLE ALWAYS' END`;
const modifies = (label: string, mode: string) =>
  `CASE WHEN ${mode} <> CASE a.aggkind WHEN 'n' THEN 'r' ELSE 'w' END::"char" THEN '${label} = '
    || CASE ${mode} WHEN 'r' THEN 'READ_ONLY' WHEN 's' THEN 'SHAREABLE' ELSE 'READ_WRITE' END END`;

const TYPE = {
  catalog: 'pg_type',
  name: 'o.typname',
  namespace: 'o.typnamespace',
  visible: 'pg_type_is_visible(o.oid)',
};
const ROUTINE = {
  catalog: 'pg_proc',
  name: 'o.proname',
  namespace: 'o.pronamespace',
  visible: 'pg_function_is_visible(o.oid)',
  signature: 'oidvectortypes(o.proargtypes)',
};
const RELATION = { catalog: 'pg_class', name: 'o.relname', namespace: 'o.relnamespace' };

const TYPES: Source[] = [
  {
    ...TYPE,
    kind: `'enum'`,
    where: `o.typtype = 'e'`,
    statements: `ARRAY[format('CREATE TYPE %s AS ENUM (%s)', o.oid::regtype,
      (SELECT string_agg(quote_literal(enumlabel), ', ' ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = o.oid))]`,
    details: `'members', (SELECT json_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = o.oid)`,
  },
  {
    ...TYPE,
    kind: `'domain'`,
    where: `o.typtype = 'd'`,
    statements: `ARRAY[concat('CREATE DOMAIN ', o.oid::regtype, ' AS ', format_type(o.typbasetype, o.typtypmod),
        ${collate('o.typcollation', 'o.typbasetype')}, ' DEFAULT ' || pg_get_expr(o.typdefaultbin, 0),
        (SELECT ' CONSTRAINT ' || quote_ident(conname) FROM pg_constraint
          WHERE contypid = o.oid AND contype = 'n' AND conname <> o.typname || '_not_null'),
        CASE WHEN o.typnotnull THEN ' NOT NULL' END,
        (SELECT string_agg(format(E'\\n  CONSTRAINT %I %s', conname, pg_get_constraintdef(oid)), '' ORDER BY conname)
          FROM pg_constraint WHERE contypid = o.oid AND contype = 'c' AND convalidated))]
      || ARRAY(SELECT format('ALTER DOMAIN %s ADD CONSTRAINT %I %s', o.oid::regtype, conname, pg_get_constraintdef(oid))
        FROM pg_constraint WHERE contypid = o.oid AND NOT convalidated ORDER BY conname)`,
  },
  {
    ...TYPE,
    kind: `'type'`,
    where: `o.typtype = 'c'`,
    statements: `ARRAY[format(E'CREATE TYPE %s AS (\\n  %s\\n)', o.oid::regtype,
      (SELECT string_agg(concat(quote_ident(attname), ' ', format_type(atttypid, atttypmod), ${collate('attcollation', 'atttypid')}),
        E',\\n  ' ORDER BY attnum) FROM pg_attribute WHERE attrelid = o.typrelid AND NOT attisdropped))]`,
  },
  {
    ...TYPE,
    kind: `'type'`,
    joins: 'JOIN pg_range r ON r.rngtypid = o.oid',
    // A canonical function takes the type itself, and can only be written in C.
    where: 'r.rngcanonical::oid = 0',
    statements: `ARRAY['CREATE TYPE ' || o.oid::regtype || ' AS RANGE' || ${settings(
      `'SUBTYPE = ' || r.rngsubtype::regtype`,
      `'SUBTYPE_OPCLASS = ' || ${inSchema('pg_opclass', 'opc', 'r.rngsubopc AND NOT opcdefault')}`,
      `'COLLATION = ' || nullif(r.rngcollation, (SELECT typcollation FROM pg_type WHERE oid = r.rngsubtype))::regcollation`,
      routine('SUBTYPE_DIFF', 'r.rngsubdiff'),
      `(SELECT 'MULTIRANGE_TYPE_NAME = ' || m.oid::regtype FROM pg_type m WHERE m.oid = (to_jsonb(r) ->> 'rngmultitypid')::oid
        AND m.typname NOT IN (regexp_replace(o.typname, 'range', 'multirange'), o.typname || '_multirange'))`,
    )}]`,
  },
  {
    catalog: 'pg_collation',
    kind: `'collation'`,
    name: 'o.collname',
    namespace: 'o.collnamespace',
    visible: 'pg_collation_is_visible(o.oid)',
    statements: `ARRAY['CREATE COLLATION ' || o.oid::regcollation || ${settings(
      `'PROVIDER = ' || CASE o.collprovider WHEN 'i' THEN 'icu' WHEN 'b' THEN 'builtin' ELSE 'libc' END`,
      `coalesce('LOCALE = ' || quote_literal(coalesce(to_jsonb(o) ->> 'colllocale', to_jsonb(o) ->> 'colliculocale',
        CASE WHEN o.collcollate = o.collctype THEN o.collcollate END)), format('LC_COLLATE = %L, LC_CTYPE = %L', o.collcollate, o.collctype))`,
      `CASE WHEN NOT o.collisdeterministic THEN 'DETERMINISTIC = false' END`,
      `'RULES = ' || quote_literal(to_jsonb(o) ->> 'collicurules')`,
    )}]`,
  },
  {
    catalog: 'pg_cast',
    kind: `'cast'`,
    name: `o.castsource::regtype || ' AS ' || o.casttarget::regtype`,
    statements: `ARRAY[format('CREATE CAST (%s AS %s) %s%s', o.castsource::regtype, o.casttarget::regtype,
      CASE o.castmethod WHEN 'f' THEN 'WITH FUNCTION ' || o.castfunc::regprocedure WHEN 'i' THEN 'WITH INOUT' ELSE 'WITHOUT FUNCTION' END,
      CASE o.castcontext WHEN 'a' THEN ' AS ASSIGNMENT' WHEN 'i' THEN ' AS IMPLICIT' END)]`,
  },
];

const ROUTINES: Source[] = [
  {
    ...ROUTINE,
    kind: `CASE o.prokind WHEN 'p' THEN 'procedure' ELSE 'function' END`,
    where: `o.prokind <> 'a'`,
    statements: `ARRAY[regexp_replace(rtrim(pg_get_functiondef(o.oid), E'\\n'), '^CREATE OR REPLACE', 'CREATE')]`,
    details: `'body', nullif(o.prosrc, '')`,
  },
  {
    ...ROUTINE,
    kind: `'aggregate'`,
    joins: 'JOIN pg_aggregate a ON a.aggfnoid = o.oid',
    statements: `ARRAY[format('CREATE AGGREGATE %s(%s)', ${own('o.proname')}, coalesce(nullif(pg_get_function_arguments(o.oid), ''), '*'))
      || ${settings(
        routine('SFUNC', 'a.aggtransfn'),
        `'STYPE = ' || a.aggtranstype::regtype`,
        `'SSPACE = ' || nullif(a.aggtransspace, 0)`,
        `'INITCOND = ' || quote_literal(a.agginitval)`,
        routine('FINALFUNC', 'a.aggfinalfn'),
        `CASE WHEN a.aggfinalextra THEN 'FINALFUNC_EXTRA' END`,
        modifies('FINALFUNC_MODIFY', 'a.aggfinalmodify'),
        routine('COMBINEFUNC', 'a.aggcombinefn'),
        routine('SERIALFUNC', 'a.aggserialfn'),
        routine('DESERIALFUNC', 'a.aggdeserialfn'),
        routine('MSFUNC', 'a.aggmtransfn'),
        routine('MINVFUNC', 'a.aggminvtransfn'),
        `'MSTYPE = ' || nullif(a.aggmtranstype, 0)::regtype`,
        `'MSSPACE = ' || nullif(a.aggmtransspace, 0)`,
        `'MINITCOND = ' || quote_literal(a.aggminitval)`,
        routine('MFINALFUNC', 'a.aggmfinalfn'),
        `CASE WHEN a.aggmfinalextra THEN 'MFINALFUNC_EXTRA' END`,
        modifies('MFINALFUNC_MODIFY', 'a.aggmfinalmodify'),
        `'SORTOP = ' || ${operator('a.aggsortop')}`,
        `CASE o.proparallel WHEN 's' THEN 'PARALLEL = SAFE' WHEN 'r' THEN 'PARALLEL = RESTRICTED' END`,
        `CASE a.aggkind WHEN 'h' THEN 'HYPOTHETICAL' END`,
      )}]`,
  },
  {
    catalog: 'pg_operator',
    kind: `'operator'`,
    name: 'o.oprname',
    namespace: 'o.oprnamespace',
    visible: 'pg_operator_is_visible(o.oid)',
    where: 'o.oprcode::oid <> 0',
    signature: `concat_ws(', ', coalesce(nullif(o.oprleft, 0)::regtype::text, 'NONE'), o.oprright::regtype)`,
    statements: `ARRAY['CREATE OPERATOR ' || CASE WHEN n.nspname = current_schema() THEN '' ELSE quote_ident(n.nspname) || '.' END
      || o.oprname || ${settings(
        routine('FUNCTION', 'o.oprcode'),
        `'LEFTARG = ' || nullif(o.oprleft, 0)::regtype`,
        `'RIGHTARG = ' || nullif(o.oprright, 0)::regtype`,
        `'COMMUTATOR = ' || ${operator('o.oprcom')}`,
        `'NEGATOR = ' || ${operator('o.oprnegate')}`,
        routine('RESTRICT', 'o.oprrest'),
        routine('JOIN', 'o.oprjoin'),
        `CASE WHEN o.oprcanhash THEN 'HASHES' END`,
        `CASE WHEN o.oprcanmerge THEN 'MERGES' END`,
      )}]`,
  },
  {
    catalog: 'pg_opfamily',
    kind: `'operator family'`,
    name: 'o.opfname',
    namespace: 'o.opfnamespace',
    joins: 'JOIN pg_am m ON m.oid = o.opfmethod',
    signature: 'm.amname',
    statements: `ARRAY[format('CREATE OPERATOR FAMILY %s USING %I', ${own('o.opfname')}, m.amname)]`,
  },
  {
    catalog: 'pg_opclass',
    kind: `'operator class'`,
    name: 'o.opcname',
    namespace: 'o.opcnamespace',
    joins: 'JOIN pg_am m ON m.oid = o.opcmethod',
    signature: 'm.amname',
    statements: `ARRAY[format(E'CREATE OPERATOR CLASS %s%s FOR TYPE %s USING %I FAMILY %s AS\\n  %s', ${own('o.opcname')},
      CASE WHEN o.opcdefault THEN ' DEFAULT' END, o.opcintype::regtype, m.amname, ${inSchema('pg_opfamily', 'opf', 'o.opcfamily')},
      concat_ws(E',\\n  ', 'STORAGE ' || nullif(o.opckeytype, 0)::regtype,
        (SELECT string_agg(concat('OPERATOR ', amopstrategy, ' ', amopopr::regoperator,
            ' FOR ORDER BY ' || ${inSchema('pg_opfamily', 'opf', 'amopsortfamily')}), E',\\n  ' ORDER BY amopstrategy, amoprighttype)
          FROM pg_amop WHERE amopfamily = o.opcfamily AND amoplefttype = o.opcintype),
        (SELECT string_agg(format('FUNCTION %s (%s, %s) %s', amprocnum, amproclefttype::regtype, amprocrighttype::regtype,
            amproc::regprocedure), E',\\n  ' ORDER BY amprocnum, amprocrighttype)
          FROM pg_amproc WHERE amprocfamily = o.opcfamily AND amproclefttype = o.opcintype)))]`,
  },
];

const TEXT_SEARCH: Source[] = [
  {
    catalog: 'pg_ts_dict',
    kind: `'text search dictionary'`,
    name: 'o.dictname',
    namespace: 'o.dictnamespace',
    visible: 'pg_ts_dict_is_visible(o.oid)',
    statements: `ARRAY['CREATE TEXT SEARCH DICTIONARY ' || o.oid::regdictionary
      || ${settings(`'TEMPLATE = ' || ${inSchema('pg_ts_template', 'tmpl', 'o.dicttemplate')}`, 'o.dictinitoption')}]`,
  },
  {
    catalog: 'pg_ts_config',
    kind: `'text search configuration'`,
    name: 'o.cfgname',
    namespace: 'o.cfgnamespace',
    visible: 'pg_ts_config_is_visible(o.oid)',
    statements: `ARRAY[format('CREATE TEXT SEARCH CONFIGURATION %s (PARSER = %s)', o.oid::regconfig, ${inSchema('pg_ts_parser', 'prs', 'o.cfgparser')})]
      || ARRAY(SELECT format('ALTER TEXT SEARCH CONFIGURATION %s ADD MAPPING FOR %s WITH %s', o.oid::regconfig,
          string_agg(quote_ident(alias), ', ' ORDER BY tokid), dictionaries)
        FROM ts_token_type(o.cfgparser), LATERAL (SELECT string_agg(mapdict::regdictionary::text, ', ' ORDER BY mapseqno)
          FROM pg_ts_config_map WHERE mapcfg = o.oid AND maptokentype = tokid) m (dictionaries)
        WHERE dictionaries IS NOT NULL GROUP BY dictionaries ORDER BY min(tokid))`,
  },
];

const RELATIONS: Source[] = [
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

const ON_TABLES: Source[] = [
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

const OF_DATABASE: Source[] = [
  {
    catalog: 'pg_namespace',
    kind: `'schema'`,
    name: 'o.nspname',
    where: isUserSchema('o.nspname'),
    statements: `ARRAY['CREATE SCHEMA IF NOT EXISTS ' || quote_ident(o.nspname)]`,
  },
  {
    catalog: 'pg_extension',
    kind: `'extension'`,
    name: 'o.extname',
    joins: 'JOIN pg_namespace n ON n.oid = o.extnamespace',
    details: `'version', o.extversion`,
  },
  {
    catalog: 'pg_event_trigger',
    kind: `'event trigger'`,
    name: 'o.evtname',
    statements: `ARRAY[concat('CREATE EVENT TRIGGER ', quote_ident(o.evtname), ' ON ', o.evtevent,
        ' WHEN TAG IN (' || (SELECT string_agg(quote_literal(tag), ', ') FROM unnest(o.evttags) tag) || ')',
        ' EXECUTE FUNCTION ', o.evtfoid::regprocedure),
      'ALTER EVENT TRIGGER ' || quote_ident(o.evtname) || ${firing('o.evtenabled')}]`,
  },
  {
    catalog: 'pg_foreign_data_wrapper',
    kind: `'foreign data wrapper'`,
    name: 'o.fdwname',
    statements: `ARRAY[concat('CREATE FOREIGN DATA WRAPPER ', quote_ident(o.fdwname), ' HANDLER ' || nullif(o.fdwhandler, 0)::regproc,
      ' VALIDATOR ' || nullif(o.fdwvalidator, 0)::regproc, ' OPTIONS (' || ${optionList('o.fdwoptions', ' ')} || ')')]`,
  },
  {
    catalog: 'pg_foreign_server',
    kind: `'server'`,
    name: 'o.srvname',
    // Its text goes into the project's files.
    where: `coalesce(o.srvoptions::text, '') !~* 'password|pwd|secret|token|key'`,
    statements: `ARRAY[concat('CREATE SERVER ', quote_ident(o.srvname), ' TYPE ' || quote_literal(o.srvtype),
      ' VERSION ' || quote_literal(o.srvversion), ' FOREIGN DATA WRAPPER ',
      (SELECT quote_ident(fdwname) FROM pg_foreign_data_wrapper WHERE oid = o.srvfdw),
      ' OPTIONS (' || ${optionList('o.srvoptions', ' ')} || ')')]`,
  },
];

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
