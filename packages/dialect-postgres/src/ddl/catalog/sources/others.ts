import { isUserSchema, optionList } from '../sql.js';
import { firing, inSchema, type Source, settings } from './source.js';

export const TEXT_SEARCH: Source[] = [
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

export const OF_DATABASE: Source[] = [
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
