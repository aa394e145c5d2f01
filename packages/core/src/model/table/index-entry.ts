import { checkNames } from '../../field/field-spec.js';
import { badOption, type GivenOptions, wholeOption, withoutUndefined } from '../../field/kinds/kind.js';
import {
  choiceOption,
  clausesOption,
  deferrableOption,
  flagOption,
  onlyOption,
  textOption,
} from '../../field/option-values.js';
import { sameData } from '../../schema/same-data.js';
import { columnsInSql } from '../../schema/schema-sql.js';
import type { Index, IndexKey } from '../../schema/table.js';
import { SortKey, TermExpression } from '../../sql/expressions/term-expression.js';
import { asTerm } from '../../sql/terms/term.js';
import { isPlainObject } from '../../util/objects.js';
import { FieldReference } from '../definition/field-refs.js';
import { checkName } from '../definition/layout.js';
import type { ModelMeta } from '../model-meta.js';
import { tableOwnName } from './own-name.js';
import { schemaSqlOf } from './schema-sql-of.js';

type Option = 'indexes' | 'unique';

/** An index that may still lack its name. */
export type IndexRequest = Omit<Index, 'name'> & { readonly name?: string };

const ENTRY_OPTIONS = 'fields name where using with include only comment clauses'.split(' ');
const UNIQUE_OPTIONS = ['constraint', 'nullsNotDistinct', 'deferrable'];
const KEY_OPTIONS = ['field', 'ops', 'length', 'collation', 'nulls'];
const WORD = /^[a-z_]\w*$/i;

/** Reads one entry of the option `indexes` or `unique`. */
export function readEntry(meta: ModelMeta, entry: unknown, option: Option): IndexRequest {
  const given = isPlainObject(entry) ? entry : { fields: entry };
  checkNames(given, option === 'unique' ? [...ENTRY_OPTIONS, ...UNIQUE_OPTIONS] : ENTRY_OPTIONS);
  if (!Array.isArray(given.fields) || given.fields.length === 0) {
    badOption(`each entry of ${option} is a list of fields, as in ${option}: [['a', 'b']], or { fields, name, where }`);
  }
  const keys: IndexKey[] = [];
  for (const item of given.fields) {
    for (const [label, key] of readKeys(meta, item, option)) {
      const isTwin = (other: IndexKey) => sameData({ ...other, descending: true }, { ...key, descending: true });
      if (keys.some(isTwin)) badOption(`an entry of ${option} names ${label} twice`);
      keys.push(key);
    }
  }
  const columnsOf = (some: IndexKey[]) => some.flatMap((key) => ('column' in key ? key.column : []));
  const isPlain = keys.every((key) => Object.keys(key).every((name) => name === 'column' || name === 'descending'));
  const descending = columnsOf(keys.filter((key) => key.descending));
  return withoutUndefined({
    name: given.name === undefined ? undefined : tableOwnName(meta, checkName(given.name, 'index', true), option),
    columns: columnsOf(keys),
    descending: isPlain && descending.length > 0 ? descending : undefined,
    unique: option === 'unique' || undefined,
    where: given.where === undefined ? undefined : schemaSqlOf(given.where, meta, 'where'),
    keys: isPlain ? undefined : keys,
    using: methodOf(given),
    with: parametersOf(given.with),
    include: includedColumns(meta, given.include),
    only: onlyOption(given),
    constraint: flagOption(given, 'constraint'),
    nullsNotDistinct: flagOption(given, 'nullsNotDistinct'),
    deferrable: deferrableOption(given),
    comment: given.comment === '' ? undefined : textOption(given, 'comment'),
    clauses: clausesOption(given),
  }) as unknown as IndexRequest;
}

/** The keys for one item of `fields`, each with its name for messages. A composite foreign key gives several. */
function readKeys(meta: ModelMeta, item: unknown, option: Option): [string, IndexKey][] {
  const given = isPlainObject(item) ? item : { field: item };
  checkNames(given, KEY_OPTIONS);
  const { field } = given;
  const down = field instanceof SortKey ? field.descending : typeof field === 'string' && field.startsWith('-');
  const details = withoutUndefined({
    descending: down || undefined,
    // An ordering's own `nulls` has never been part of an index, and indexes that exist must stay as they are.
    nulls: choiceOption(given, 'nulls', ['first', 'last']),
    ops: textOption(given, 'ops'),
    length: wholeOption(given, 'length', 1),
    collation: textOption(given, 'collation'),
  });
  const name = fieldNameOf(field);
  if (name !== undefined) {
    const { layout } = meta;
    return layout.storedNames(name, option).map((part) => [part, { column: layout.columns.get(part)!, ...details }]);
  }
  const expression = field instanceof SortKey ? field.term : asTerm(field);
  if (!expression) return badOption(`${option} takes names and references of fields, expressions, and { field, … }`);
  const sql = schemaSqlOf(field instanceof SortKey ? new TermExpression(expression) : field, meta, option);
  const isOwnSql = expression.op === 'template' || expression.op === 'perDialect';
  if (!isOwnSql && columnsInSql(sql).length === 0) badOption(`an expression in ${option} must use a field`);
  return [['an expression', { sql, ...details }]];
}

function fieldNameOf(item: unknown): string | undefined {
  if (typeof item === 'string') return item.replace(/^-/, '');
  if (item instanceof FieldReference) return item.name;
  const term = item instanceof SortKey ? item.term : asTerm(item);
  return term?.op === 'field' ? term.detail.name : undefined;
}

function methodOf(given: GivenOptions): string | undefined {
  const using = textOption(given, 'using');
  if (using !== undefined && !WORD.test(using)) badOption("using must be the name of an index method, such as 'gin'");
  return using?.toLowerCase();
}

function parametersOf(given: unknown): Index['with'] {
  if (given === undefined) return undefined;
  const fits = ([name, value]: [string, unknown]) =>
    WORD.test(name) &&
    (typeof value === 'string' || typeof value === 'boolean' || value === undefined || Number.isFinite(value));
  if (!isPlainObject(given) || !Object.entries(given).every(fits))
    return badOption('with must hold text, numbers or booleans by their names, as in with: { fillfactor: 70 }');
  const stated = Object.entries(given).filter(([, value]) => value !== undefined);
  return stated.length > 0 ? (Object.fromEntries(stated) as Index['with']) : undefined;
}

function includedColumns({ layout }: ModelMeta, given: unknown): string[] | undefined {
  if (given === undefined) return undefined;
  const refuse = () => badOption('include must be a list of names or references of fields');
  if (!Array.isArray(given)) return refuse();
  const names = given.flatMap((item) =>
    layout.storedNames(typeof item === 'string' ? item : (fieldNameOf(item) ?? refuse()), 'include'),
  );
  if (new Set(names).size < names.length) badOption('include names a field twice');
  return names.length > 0 ? names.map((name) => layout.columns.get(name)!) : undefined;
}
