import {
  type Check,
  type ForeignKeyConstraint,
  type Index,
  type IndexKey,
  type Inexpressible,
  isWord,
  joinTokens,
  type LiveTable,
  outline,
  significant,
  splitList,
  tokenize,
  words,
} from '@rerio/core/dialect';
import { readForeignKey } from '../introspect.js';
import { defaultName, type PostgresWriter, SYNTAX } from '../writer.js';
import type { WholeConstraintRow, WholeIndexRow, WholeTableRow } from './table-query.js';
import { expressionOf, wholeColumn } from './whole-column.js';

/** A table as data, and those of its parts that only SQL can describe. */
export interface WholeTable {
  readonly table: LiveTable;
  readonly otherIndexes: readonly WholeIndexRow[];
  readonly otherConstraints: readonly WholeConstraintRow[];
}

/**
 * @param described For a history: the ids of the tables that are described as data, since a foreign key can refer only
 * to those. For a comparison it is absent, and each part is read as nearly as data can say it.
 */
export function wholeTable(row: WholeTableRow, writer: PostgresWriter, described?: ReadonlySet<number>): WholeTable {
  const isTable = described ? described.has(row.oid) : row.relkind === 'r' || row.relkind === 'p';
  const key = row.constraints.find(({ type }) => type === 'p');
  const indexes: Index[] = [];
  const otherIndexes: WholeIndexRow[] = [];
  const inexpressible: Inexpressible[] = [];
  for (const each of row.indexes) {
    const constraint = constraintOf(row, each);
    if (constraint?.type === 'p') continue;
    const index = constraint?.isOdd || !each.isValid ? undefined : readIndex(row, each, constraint);
    // Until each partition has its share, the index of a partitioned table is invalid too.
    const hasFailed = !each.isValid && row.relkind !== 'p';
    if (index) indexes.push(index);
    if (hasFailed || (!index && !described)) {
      const reason = hasFailed ? 'it is invalid, left by a build that failed' : `it is ${each.definition}`;
      inexpressible.push({ kind: 'index', name: each.name, reason });
    } else if (!constraint && !(index && isTable)) otherIndexes.push(each);
  }
  const isData = ({ type, isOdd, targetOid }: WholeConstraintRow) =>
    !described || (isTable && (type === 'p' || (!isOdd && (type !== 'f' || described.has(targetOid)))));
  const own = (type: string) => row.constraints.filter((each) => each.type === type && isData(each));
  const clauses = isTable ? clausesOf(row) : '';
  const table: LiveTable = {
    kind: isTable ? 'table' : 'view',
    name: row.name,
    ...(row.schema !== null && { schema: row.schema }),
    ...(row.comment !== null && { comment: row.comment }),
    ...(row.rowSecurity && isTable && { rowSecurity: row.forcesRowSecurity ? 'force' : true }),
    ...(clauses !== '' && { clauses: { postgres: clauses } }),
    columns: row.columns.map((column) => wholeColumn(row, column, writer, described !== undefined)),
    primaryKey: key?.columns ?? [],
    ...(key && key.name !== defaultName(row.name, undefined, 'pkey') && { primaryKeyName: key.name }),
    indexes: isTable ? indexes : [],
    foreignKeys: own('f').map(wholeForeignKey),
    checks: own('c').map((check) => wholeCheck(row, check)),
    inexpressible,
  };
  return { table, otherIndexes, otherConstraints: row.constraints.filter((each) => !isData(each)) };
}

/** The key, the unique constraint or the exclusion constraint that an index serves. */
export function constraintOf(table: WholeTableRow, index: WholeIndexRow): WholeConstraintRow | undefined {
  return table.constraints.find((each) => each.index === index.oid && each.type !== 'f');
}

/** What follows the columns of a table that has no parent. */
export function storageOf({ partitionKey, method, options }: WholeTableRow): string {
  return words(
    partitionKey !== null && `PARTITION BY ${partitionKey}`,
    method !== null && `USING ${method}`,
    options !== null && `WITH (${options})`,
  );
}

function clausesOf(row: WholeTableRow): string {
  const parents = row.bound === null ? row.parents.map(({ sql }) => sql) : [];
  return words(row.isUnlogged && 'UNLOGGED', parents.length > 0 && `INHERITS (${parents.join(', ')})`, storageOf(row));
}

function wholeForeignKey(row: WholeConstraintRow): ForeignKeyConstraint {
  return {
    ...readForeignKey(row),
    ...(row.deferrable !== null && { deferrable: row.deferrable }),
    ...(row.match === 'f' && { match: 'full' }),
    ...(!row.isValid && { notValid: true }),
  };
}

function wholeCheck(table: WholeTableRow, row: WholeConstraintRow): Check {
  return { name: row.name, sql: expressionOf(table, row.expression!), ...(!row.isValid && { notValid: true }) };
}

function readIndex(table: WholeTableRow, row: WholeIndexRow, constraint?: WholeConstraintRow): Index | undefined {
  const tokens = significant(outline(row.definition, SYNTAX));
  const items = splitList(tokens[tokens.findIndex((token) => isWord(token, 'USING')) + 2]!.value, SYNTAX);
  const keys = row.keys.map((key, at) => readKey(table, key, joinTokens(items[at]!)));
  if (!keys.every((key) => key !== undefined)) return undefined;
  const columns = keys.flatMap((key) => ('column' in key ? [key.column] : []));
  // A model names each of its fields once.
  if (new Set([...columns, ...row.include]).size < columns.length + row.include.length) return undefined;
  const isPlain = columns.length === keys.length && keys.every((key) => !key.ops && !key.nulls && !key.collation);
  const descending = isPlain ? columns.filter((_, at) => keys[at]!.descending) : [];
  const comment = (constraint ?? row).comment;
  return {
    name: row.name,
    columns,
    ...(descending.length > 0 && { descending }),
    ...(row.unique && { unique: true }),
    ...(row.where !== null && { where: expressionOf(table, row.where) }),
    ...(!isPlain && { keys }),
    ...(row.method !== 'btree' && { using: row.method }),
    ...(row.options && { with: Object.fromEntries(row.options.map(readOption)) }),
    ...(row.include.length > 0 && { include: row.include }),
    ...(constraint && { constraint: true }),
    ...(row.nullsNotDistinct && { nullsNotDistinct: true }),
    ...(constraint?.deferrable && { deferrable: constraint.deferrable }),
    ...(comment !== null && { comment }),
  };
}

const KEY_DETAILS =
  /^(?: COLLATE ("(?:[^"]|"")+"|[^\s".]+)(?= |$))?(?: (?!DESC\b|NULLS\b|COLLATE\b)(.+?))?( DESC)?(?: NULLS (FIRST|LAST))?$/s;

/** `undefined` for a collation that needs its schema. */
function readKey(table: WholeTableRow, key: WholeIndexRow['keys'][number], whole: string): IndexKey | undefined {
  const details = whole.startsWith(key.sql) && KEY_DETAILS.exec(whole.slice(key.sql.length));
  if (!details) return undefined;
  const [, collation, ops, descending, nulls] = details;
  return {
    ...(key.column === null ? { sql: expressionOf(table, key.sql) } : { column: key.column }),
    ...(descending !== undefined && { descending: true }),
    ...(nulls !== undefined && { nulls: nulls === 'FIRST' ? 'first' : 'last' }),
    ...(ops !== undefined && { ops }),
    ...(collation !== undefined && { collation: tokenize(collation, SYNTAX)[0]!.value }),
  };
}

export function readOption(option: string): [string, string | number] {
  const at = option.indexOf('=');
  const value = option.slice(at + 1);
  return [option.slice(0, at), String(Number(value)) === value && /\d$/.test(value) ? Number(value) : value];
}
