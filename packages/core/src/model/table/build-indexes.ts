import { checkNames } from '../../field/field-spec.js';
import { badOption } from '../../field/kinds/kind.js';
import { constraintName } from '../../schema/names.js';
import type { Index, SchemaSql } from '../../schema/table.js';
import { SortKey } from '../../sql/expressions/term-expression.js';
import { asTerm } from '../../sql/terms/term.js';
import { isPlainObject } from '../../util/objects.js';
import { extendedOption } from '../definition/extended-option.js';
import { FieldReference } from '../definition/field-refs.js';
import { checkName } from '../definition/layout.js';
import type { ModelMeta } from '../model-meta.js';
import { tableOwnName } from './own-name.js';
import { schemaSqlOf } from './schema-sql-of.js';

interface IndexRequest {
  readonly columns: readonly string[];
  readonly descending?: readonly string[];
  readonly unique: boolean;
  readonly name?: string;
  readonly where?: SchemaSql;
}

/** Those that the options declare, then those of single fields, then those that foreign keys still need. */
export function buildIndexes(meta: ModelMeta, key: readonly string[]): Index[] {
  const indexes: Index[] = [];
  const add = (wanted: IndexRequest) => {
    const index = toIndex(meta, wanted);
    const twin = indexes.find(({ name }) => name === index.name);
    if (twin && wanted.name !== undefined) badOption(`two indexes are named ${index.name}`);
    if (!twin) indexes.push(index);
  };
  const whole = () => [{ columns: key, unique: true }, ...indexes.filter((index) => !index.where)];
  const addUnique = (columns: readonly string[]) => {
    if (!whole().some((index) => index.unique && sameColumns(index.columns, columns))) add({ columns, unique: true });
  };

  for (const option of ['unique', 'indexes'] as const) {
    const entries = extendedOption<unknown>(meta, option, []);
    if (!Array.isArray(entries)) badOption(`the function for ${option} must give a list`);
    for (const entry of entries) add(readEntry(meta, entry, option));
  }
  for (const { options, node, role } of meta.structure.stored) {
    if (role.holderOf) continue;
    if (options.unique) addUnique([node.name]);
    else if (options.index) add({ columns: [node.name], unique: false });
  }
  for (const { ownerFields, kind, options } of meta.structure.foreignKeys) {
    const columns = ownerFields.map((field) => field.node.name);
    if (kind === 'oneToOne' || options.unique) addUnique(columns);
    const led = whole().some((index) => sameColumns(index.columns.slice(0, columns.length), columns));
    if (options.index !== false && !led) add({ columns, unique: false });
  }
  return indexes;
}

export function sameColumns(one: readonly string[], other: readonly string[]): boolean {
  return one.length === other.length && one.every((column) => other.includes(column));
}

function toIndex(meta: ModelMeta, { columns, descending = [], unique, name, where }: IndexRequest): Index {
  const variant = where || descending.length > 0 ? JSON.stringify([descending, where ?? null]) : '';
  return {
    name: name ?? constraintName(meta.tableName, columns, unique ? 'key' : 'idx', variant),
    columns,
    ...(descending.length > 0 && { descending }),
    ...(unique && { unique }),
    ...(where && { where }),
  };
}

function readEntry(meta: ModelMeta, entry: unknown, option: 'indexes' | 'unique'): IndexRequest {
  const given = isPlainObject(entry) ? entry : { fields: entry };
  checkNames(given, ['fields', 'name', 'where']);
  if (!Array.isArray(given.fields) || given.fields.length === 0) {
    badOption(`each entry of ${option} is a list of fields, as in ${option}: [['a', 'b']], or { fields, name, where }`);
  }
  const columns: string[] = [];
  const descending: string[] = [];
  for (const item of given.fields) {
    const down = item instanceof SortKey ? item.descending : typeof item === 'string' && item.startsWith('-');
    for (const name of meta.layout.storedNames(nameOf(item, option), option)) {
      const column = meta.layout.columns.get(name)!;
      if (columns.includes(column)) badOption(`an entry of ${option} names ${name} twice`);
      columns.push(column);
      if (down) descending.push(column);
    }
  }
  const name = given.name === undefined ? undefined : tableOwnName(meta, checkName(given.name, 'index', true), option);
  const where = given.where === undefined ? undefined : schemaSqlOf(given.where, meta, 'where');
  return { columns, descending, unique: option === 'unique', name, where };
}

function nameOf(item: unknown, option: string): unknown {
  if (typeof item === 'string') return item.replace(/^-/, '');
  if (item instanceof FieldReference) return item.name;
  const term = item instanceof SortKey ? item.term : asTerm(item);
  return term?.op === 'field' ? term.detail.name : badOption(`${option} takes names and references of fields`);
}
