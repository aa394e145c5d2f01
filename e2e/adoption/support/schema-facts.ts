const OWN = /rerio_(migrations|lock)/;

// SQLite keeps a table's text as it was written, so its tables are compared by their catalog.
const SQLITE_CATALOG = `
  SELECT m.name, c.cid, c.name, lower(c.type), c."notnull", c.dflt_value, c.pk, c.hidden
  FROM sqlite_master m, pragma_table_xinfo(m.name) c WHERE m.type = 'table' AND m.name NOT GLOB 'sqlite_*';
  SELECT m.name, iif(l.origin = 'c', l.name, l.origin), l."unique", l.partial,
    (SELECT group_concat(ifnull(name, '?') || "desc" || lower(coll)) FROM pragma_index_xinfo(l.name) WHERE key)
  FROM sqlite_master m, pragma_index_list(m.name) l WHERE m.type = 'table';
  SELECT m.name, f.seq, f."from", f."table", f.on_update, f.on_delete
  FROM sqlite_master m, pragma_foreign_key_list(m.name) f WHERE m.type = 'table';
  SELECT name, sql FROM sqlite_master WHERE type IN ('view', 'trigger') OR sql LIKE 'CREATE VIRTUAL%';`;
const SQLITE_TABLES = "SELECT name, sql FROM sqlite_master WHERE type = 'table' AND name NOT GLOB 'sqlite_*'";
const SQLITE_WORDS = /\b(autoincrement|without rowid|strict$|nocase|check\b|on conflict \w+|initially deferred)/g;

const MYSQL_PROGRAMS = `
  SELECT routine_name, routine_type, routine_definition, dtd_identifier, is_deterministic, sql_data_access, security_type,
    sql_mode, routine_comment FROM information_schema.routines WHERE routine_schema = database();
  SELECT event_name, event_definition, interval_value, interval_field, status
  FROM information_schema.events WHERE event_schema = database();`;

/** All that the engine's own tools say of a schema, but for order, spacing and Rerio's ledger. */
export async function schemaFacts(store, { kind }) {
  const rows = async (query) => (await store.sql(query)).map((row) => row.join(' | '));
  const facts =
    kind === 'sqlite'
      ? [...(await rows(SQLITE_CATALOG)), ...(await store.sql(SQLITE_TABLES)).map(tableWords)]
      : [...dumpedFacts(await store.dump()), ...(kind === 'mysql' ? await rows(MYSQL_PROGRAMS) : [])];
  return facts
    .filter((fact) => fact && !OWN.test(fact))
    .map((fact) => fact.replaceAll(store.name, '').replace(/\s+/g, ' ').trim())
    .sort();
}

function tableWords([name, sql]) {
  const words = sql.toLowerCase().replace(/--.*|\/\*.*?\*\//g, '');
  return `${name}: ${(words.match(SQLITE_WORDS) ?? []).sort()}`;
}

/** A statement each, and for a table a line each. Its columns keep their places. */
function dumpedFacts(dump) {
  return dump.split(/;+ *(?:\n|$)/).flatMap((statement) => {
    const [head, ...lines] = statement.trim().split('\n');
    if (!/^CREATE (UNLOGGED )?TABLE/.test(head)) return statement.trim();
    const isColumn = (line) => /^\s+(?!(PRIMARY|UNIQUE|KEY|CONSTRAINT|FULLTEXT|SPATIAL) )/.test(line);
    return [head, ...lines.map((line, at) => `${head} ${isColumn(line) ? at : ''} ${line.replace(/,$/, '')}`)];
  });
}
