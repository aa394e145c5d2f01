import { field, schemaObject, sql } from '@rerio/core';
import { snakeCase } from '@rerio/core/tooling';
import { byUid } from './design.js';

const quoted = (name, mark = '"') => mark + name.replaceAll(mark, mark + mark) + mark;

/** What the extras add to one model: `fields`, `options`, `indexes`, `checks` and schema `objects`. */
export function defineExtras(extras, model, classOf, engine) {
  const parts = { fields: {}, options: {}, indexes: [], checks: [], objects: [] };
  for (const item of extras.items.filter((each) => each.model === model.uid)) {
    const own = byUid(model.fields, item.field);
    const fieldName = own && (own.target ? `${own.name}Id` : own.name);
    const column = fieldName && snakeCase(fieldName);
    const name = `${item.kind.replace(' ', '_')}_${item.uid}`;
    const table = snakeCase(model.name);
    const names = (mark) => ({
      table: (model.schema ? `${quoted(model.schema)}.` : '') + quoted(table, mark),
      column: column && quoted(column, mark),
    });
    const usesColumn = () => [
      { table: model.schema ? { schema: model.schema, name: table } : table, columns: [column] },
    ];
    const add = (definition) => {
      const object = schemaObject({ name, ...definition });
      parts.objects.push(object);
      return object;
    };
    const everywhere = (text) => ({ default: text(names('"')), mysql: text(names('`')) });
    const context = {
      ...item,
      name,
      fieldName,
      names,
      parts,
      add,
      everywhere,
      usesColumn,
      extras,
      engine,
      on: classOf,
    };
    DEFINERS[item.kind](context);
  }
  return parts;
}

const DEFINERS = {
  enum({ parts, extras: { members, renamed }, version }) {
    const names = members.map(({ name }) => name);
    const serverDefault = names[version % names.length];
    parts.fields.mood = field.enum(names, {
      native: 'mood',
      renamedMembers: renamed,
      serverDefault,
      index: version === 1,
    });
  },
  view({ add, name, everywhere, usesColumn, declares, version }) {
    const create = everywhere(
      ({ table, column }) => `CREATE VIEW ${name} AS\nSELECT ${column} AS c, ${version} AS v${version} FROM ${table}`,
    );
    return add({ kind: 'view', create, uses: declares ? usesColumn : undefined });
  },
  'nested view'(context) {
    const { add, name, declares } = context;
    const inner = DEFINERS.view(context);
    const create = `CREATE VIEW outer_${name} AS SELECT c FROM ${name}`;
    // It is listed before the view that it reads.
    context.parts.objects.unshift(
      add({ kind: 'view', name: `outer_${name}`, create, uses: declares ? () => [inner] : undefined }),
    );
    context.parts.objects.pop();
  },
  'materialized view'({ add, name, names, version }) {
    const { table, column } = names();
    add({
      kind: 'materialized view',
      create: { postgres: `CREATE MATERIALIZED VIEW ${name} AS SELECT ${column} AS c, ${version} AS v FROM ${table}` },
    });
  },
  trigger({ add, name, names, on, usesColumn, version }) {
    const [{ table, column }, mysql] = [names(), names('`')];
    const body = `BEGIN PERFORM ${version}; RETURN NEW; END`;
    const called = add({
      kind: 'function',
      signature: '',
      create: { postgres: `CREATE FUNCTION ${name}() RETURNS trigger LANGUAGE plpgsql AS $$${body}$$` },
    });
    const start = `CREATE TRIGGER ${name} AFTER UPDATE`;
    const create = {
      postgres: `${start} OF ${column} ON ${table} FOR EACH ROW EXECUTE FUNCTION ${name}()`,
      sqlite: `${start} OF ${column} ON ${table} BEGIN SELECT NEW.${column}, ${version}; END`,
      mysql: `${start} ON ${mysql.table} FOR EACH ROW BEGIN SET @seen = NEW.${mysql.column}; SET @version = ${version}; END`,
    };
    add({ kind: 'trigger', on, uses: () => [called, ...usesColumn()], create });
  },
  policy({ add, name, names, on, parts, version }) {
    const { table, column } = names();
    parts.options.rowSecurity = true;
    add({
      kind: 'policy',
      on,
      create: { postgres: `CREATE POLICY ${name} ON ${table} USING (${column} IS NULL OR ${version} >= 0)` },
    });
  },
  'expression index'({ parts, name, fieldName, version, engine }) {
    const only = ['sqlite', 'postgres', ...(engine.oracle && !engine.old ? ['mysql'] : [])];
    parts.indexes.push((refs) => ({
      name,
      fields: [sql`${sql.raw(version % 2 ? 'upper' : 'lower')}(${refs[fieldName]})`],
      only,
    }));
  },
  'function check'({ add, parts, name, fieldName, version }) {
    // Another return type cannot replace the function in place.
    const type = version % 2 ? 'numeric' : 'bigint';
    add({
      kind: 'function',
      signature: 'bigint',
      create: { postgres: `CREATE FUNCTION ${name}(bigint) RETURNS ${type} IMMUTABLE LANGUAGE sql AS 'SELECT $1'` },
    });
    parts.checks.push((refs) => [name, { check: sql`${sql.raw(name)}(${refs[fieldName]}) <> 99`, only: ['postgres'] }]);
  },
  collation({ parts, version }) {
    if (version % 2 === 0) parts.options.collation = { mysql: 'utf8mb4_bin', postgres: 'C' };
    else parts.options.clauses = { mysql: 'ROW_FORMAT=DYNAMIC', postgres: 'WITH (fillfactor=70)' };
  },
  sequence({ add, parts, name, version }) {
    add({ kind: 'sequence', create: `CREATE SEQUENCE ${name} INCREMENT BY ${version + 1}` });
    parts.fields.ticket = field.int({ serverDefault: sql.raw(`nextval('${name}')`) });
  },
  'counting default'({ add, parts, name, names, version }) {
    const create = `CREATE FUNCTION ${name}() RETURNS bigint STABLE LANGUAGE sql AS $$SELECT count(*) + ${version} FROM ${names().table}$$`;
    add({ kind: 'function', signature: '', create });
    parts.fields.tally = field.bigInt({ nullable: true, serverDefault: sql.raw(`${name}()`) });
  },
  domain({ add, parts, name, version }) {
    const versioned = `${name}_${version}`;
    add({
      kind: 'domain',
      name: versioned,
      create: `CREATE DOMAIN ${versioned} AS integer CHECK (VALUE > ${version})`,
    });
    parts.fields.grade = field.int({ nullable: true, type: versioned });
  },
};
