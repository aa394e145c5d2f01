import { joinTokens, outline, splitList } from '@rerio/core/dialect';
import { CATALOG_DUMP } from '../../harness/clients/postgres-catalog.js';

const POSTGRES_OBJECTS = `
  SELECT pg_get_functiondef(oid) FROM pg_proc WHERE pronamespace = 'public'::regnamespace
  UNION ALL SELECT format('enum %s %s', enumtypid::regtype, array_agg(enumlabel ORDER BY enumsortorder)) FROM pg_enum GROUP BY enumtypid
  UNION ALL SELECT 'domain ' || typname FROM pg_type WHERE typtype = 'd' AND typnamespace = 'public'::regnamespace
  UNION ALL SELECT concat_ws(' ', 'policy', policyname, tablename, qual) FROM pg_policies
  UNION ALL SELECT concat_ws(' ', 'options', relname, relrowsecurity, reloptions) FROM pg_class
    WHERE relkind = 'r' AND (relrowsecurity OR reloptions IS NOT NULL)`;

/** The engine's own text of each definition. The dump tools print the same, and take far longer to start. */
async function definitionsOf({ store, dialect, session: { planner, query } }, withTool) {
  if (dialect.name === 'postgres' && withTool) return planner.splitStatements(await store.dump());
  if (dialect.name === 'postgres')
    return [
      ...(await query(CATALOG_DUMP.replace('SET', 'SET LOCAL jit = off; SET LOCAL'))),
      ...(await query(POSTGRES_OBJECTS)),
    ].flat();
  if (dialect.name === 'sqlite')
    return (await query("SELECT sql FROM sqlite_master WHERE name NOT GLOB 'sqlite_*'")).flat();
  const definitions = [];
  for (const [name] of await query('SHOW TABLES')) {
    const [[, definition]] = await query(`SHOW CREATE TABLE ${planner.writer.name(name)}`);
    definitions.push(definition.replace(/ AUTO_INCREMENT=\d+/, ''));
  }
  for (const [name, event, table, body] of await query('SHOW TRIGGERS'))
    definitions.push([name, event, table, body].join(' '));
  return definitions;
}

/**
 * The engine's own dump as sorted lines, without the ledger, empty schemas, and the order of a table's members.
 *
 * @param withTool Runs pg_dump, which alone composes its own text.
 */
export async function dumpOf(runner, withTool = false) {
  const { planner } = runner.session;
  const lines = (await definitionsOf(runner, withTool))
    .filter((statement) => !/rerio_migrations|^CREATE SCHEMA/.test(statement))
    .flatMap((statement) => {
      if (!statement.startsWith('CREATE TABLE')) return statement;
      const tokens = outline(statement, planner.writer.syntax);
      const body = tokens.findIndex(({ kind }) => kind === 'group');
      const [head, tail] = [tokens.slice(0, body), tokens.slice(body + 1)].map(joinTokens);
      const members = splitList(tokens[body].value, planner.writer.syntax).map(joinTokens);
      return [...members, tail].map((member) => `${head}: ${member}`);
    });
  // MySQL prints these or not by how a key or a column came to be: the two actions that mean none, and the character
  // set that a collation implies.
  const synonyms = / ON (DELETE|UPDATE) (RESTRICT|NO ACTION)| CHARACTER SET \w+(?= COLLATE )/g;
  return (runner.dialect.name === 'mysql' ? lines.map((line) => line.replace(synonyms, '')) : lines).sort();
}
