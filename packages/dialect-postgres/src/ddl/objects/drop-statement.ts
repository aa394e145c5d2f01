import {
  isSymbol,
  isWord,
  joinTokens,
  nameOfTable,
  type SchemaObject,
  splitList,
  splitTableName,
} from '@rerio/core/dialect';
import { type PostgresWriter, SYNTAX } from '../writer.js';
import { headOf } from './statement-head.js';

const IN_SCHEMA = ['statistics', 'text search configuration', 'text search dictionary', 'conversion'];
const IN_DATABASE = ['event trigger', 'server', 'foreign data wrapper', 'publication'];

export function isRoutine({ kind }: Pick<SchemaObject, 'kind'>): boolean {
  return kind === 'function' || kind === 'procedure' || kind === 'aggregate';
}

/** For the kinds that only PostgreSQL has, or that it spells in its own way. */
export function dropStatement(writer: PostgresWriter, object: SchemaObject, statements: readonly string[]) {
  const { kind, name, signature, on } = object;
  const start = `DROP ${kind.toUpperCase()} IF EXISTS`;
  const schema = object.schema ?? (on === undefined ? undefined : splitTableName(on).schema);
  const full = () => writer.table(nameOfTable({ name, schema }));
  if (IN_SCHEMA.includes(kind) || kind === 'index') return `${start} ${full()}`;
  if (IN_DATABASE.includes(kind)) return `${start} ${writer.name(name)}`;
  if (isRoutine(object)) {
    const list = signature ?? argumentsOf(object, statements);
    return `${start} ${full()}${list === undefined ? '' : `(${list || (kind === 'aggregate' ? '*' : '')})`}`;
  }
  if (kind === 'constraint trigger' && on) return `DROP TRIGGER IF EXISTS ${writer.name(name)} ON ${writer.table(on)}`;
  if (kind === 'cast') {
    const types = statements.map((each) => /^CREATE\s+CAST\s*(\(.*?\))\s*WITH/is.exec(each)?.[1]).find(Boolean);
    return types && `${start} ${types}`;
  }
  if (signature === undefined) return undefined;
  if (kind === 'operator class' || kind === 'operator family')
    return `${start} ${full()} USING ${writer.name(signature)}`;
  if (kind !== 'operator' || !/^[-+*/<>=~!@#%^&|`?]+$/.test(name)) return undefined;
  return `${start} ${schema === undefined ? '' : `${writer.name(schema)}.`}${name} (${signature})`;
}

/** A routine's parameters as its text has them, without their defaults. They tell it from an overload. */
export function argumentsOf({ name }: SchemaObject, statements: readonly string[]): string | undefined {
  const head = statements.map(headOf).find((each) => each?.verb === 'CREATE' && each.name === name);
  if (head?.rest[0]?.kind !== 'group' || /basetype\s*=/i.test(head.rest[0].value)) return undefined;
  const items = splitList(head.rest[0].value, SYNTAX).map((tokens) => {
    const end = tokens.findIndex((token) => isWord(token, 'DEFAULT') || isSymbol(token, '='));
    return joinTokens(end < 0 ? tokens : tokens.slice(0, end));
  });
  return items.join(', ');
}

/** A partition that foreign keys may refer to cannot be dropped while it is attached. */
export function detach(writer: PostgresWriter, partition: SchemaObject): string {
  const from = `FROM pg_inherits WHERE inhrelid = ${writer.oid(nameOfTable(partition))}`;
  const statement = `format('ALTER TABLE %s DETACH PARTITION %s', inhparent::regclass, inhrelid::regclass)`;
  return writer.block(`IF EXISTS (SELECT ${from}) THEN EXECUTE (SELECT ${statement} ${from}); END IF`);
}
