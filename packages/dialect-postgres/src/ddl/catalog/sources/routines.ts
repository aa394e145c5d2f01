import { inSchema, operator, own, routine, type Source, settings } from './source.js';

const modifies = (label: string, mode: string) =>
  `CASE WHEN ${mode} <> CASE a.aggkind WHEN 'n' THEN 'r' ELSE 'w' END::"char" THEN '${label} = '
    || CASE ${mode} WHEN 'r' THEN 'READ_ONLY' WHEN 's' THEN 'SHAREABLE' ELSE 'READ_WRITE' END END`;

const ROUTINE = {
  catalog: 'pg_proc',
  name: 'o.proname',
  namespace: 'o.pronamespace',
  visible: 'pg_function_is_visible(o.oid)',
  signature: 'oidvectortypes(o.proargtypes)',
};

export const ROUTINES: Source[] = [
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
