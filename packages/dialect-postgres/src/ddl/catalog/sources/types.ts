import { collate, inSchema, routine, type Source, settings } from './source.js';

const TYPE = {
  catalog: 'pg_type',
  name: 'o.typname',
  namespace: 'o.typnamespace',
  visible: 'pg_type_is_visible(o.oid)',
};

export const TYPES: Source[] = [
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
