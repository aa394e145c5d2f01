import {
  type Check,
  type ForeignKeyConstraint,
  type Index,
  type Inexpressible,
  type LiveTable,
  type Query,
  type ReferentialAction,
  readExpression,
  type TableFilter,
} from '@rerio/core/dialect';
import { SYNTAX } from '../syntax.js';
import {
  type CatalogRows,
  type ColumnRow,
  type ForeignKeyRow,
  type IndexRow,
  readCatalog,
  type TableRow,
} from './catalog-queries.js';
import { withoutNullFilter } from './index-filter.js';
import { readColumn } from './introspect-column.js';
import type { MssqlWriter } from './writer.js';

type Members = Omit<CatalogRows, 'tables'>;

export async function introspect(query: Query, writer: MssqlWriter, filter: TableFilter): Promise<LiveTable[]> {
  const rows = await readCatalog(query, writer, filter);
  const byTable = <Row extends { id: number }>(list: Row[]) => groupBy(list, ({ id }) => id);
  const [columns, indexes, checks] = [byTable(rows.columns), byTable(rows.indexes), byTable(rows.checks)];
  const [foreignKeys, triggers] = [byTable(rows.foreignKeys), byTable(rows.triggers)];
  return rows.tables.map((table) =>
    readTable(
      writer,
      table,
      {
        columns: columns.get(table.id) ?? [],
        indexes: indexes.get(table.id) ?? [],
        foreignKeys: foreignKeys.get(table.id) ?? [],
        checks: checks.get(table.id) ?? [],
        triggers: filter.whole ? [] : (triggers.get(table.id) ?? []),
      },
      filter.whole === true,
    ),
  );
}

function groupBy<Row, Key>(rows: readonly Row[], keyOf: (row: Row) => Key): Map<Key, Row[]> {
  const groups = new Map<Key, Row[]>();
  for (const row of rows) {
    if (!groups.has(keyOf(row))) groups.set(keyOf(row), []);
    groups.get(keyOf(row))!.push(row);
  }
  return groups;
}

/** No statement may write such a column, and a model would try to. */
function isKeptByServer({ type, isPeriod }: ColumnRow): boolean {
  return type === 'timestamp' || isPeriod;
}

function readTable(writer: MssqlWriter, row: TableRow, members: Members, whole: boolean): LiveTable {
  const inexpressible: Inexpressible[] = [];
  /** True where there is no reason against it. */
  const admit = (kind: string, name: string, reason: string | false | undefined) => {
    if (reason) inexpressible.push({ kind, name, reason });
    return !reason;
  };
  const stored = members.columns.filter((each) =>
    admit('column', each.name, isKeptByServer(each) && 'the server keeps it'),
  );
  const names = stored.map(({ name }) => name);
  for (const { name } of members.triggers) admit('trigger', name, 'models have no triggers');

  const allIndexes = [...groupBy(members.indexes, ({ name }) => name).values()];
  const key = allIndexes.find(([first]) => first!.isKey)?.filter(({ isIncluded }) => !isIncluded);
  const isOwnKeyName = key && !key[0]!.isNamedByServer && key[0]!.name !== writer.keyName(row);
  const indexes = allIndexes
    .filter((parts) => !parts[0]!.isKey && admit('index', parts[0]!.name, whyUnusual(parts, names, whole)))
    .map((parts) => readIndex(parts, names));
  const foreignKeys = [...groupBy(members.foreignKeys, ({ name }) => name).values()]
    .filter(([first]) => admit('foreign key', first!.name, first!.isDisabled && 'it is disabled'))
    .map(readForeignKey);
  const checks = members.checks.flatMap(({ name, definition, isDisabled }): Check[] => {
    const reason = isDisabled ? 'it is disabled' : definition === null && 'reading it needs VIEW DEFINITION';
    return admit('check', name, reason) ? [{ name, sql: readExpression(definition!, names, SYNTAX) }] : [];
  });

  const table: LiveTable = {
    kind: row.isView ? 'view' : 'table',
    name: row.name,
    ...(row.schema !== null && { schema: row.schema }),
    ...(row.comment && { comment: row.comment }),
    columns: stored.map((column) => ({
      ...readColumn(column, names),
      ...(whole && column.isVirtual && { virtual: true }),
    })),
    primaryKey: key?.map(({ column }) => column) ?? [],
    ...(isOwnKeyName && { primaryKeyName: key[0]!.name }),
    indexes,
    foreignKeys,
    checks,
    inexpressible,
  };
  return { ...table, indexes: indexes.map((index) => withoutNullFilter(writer, table, index)) };
}

/** What a migration that drops the index and makes it again would lose. */
function whyUnusual(parts: readonly IndexRow[], columns: readonly string[], whole: boolean): string | undefined {
  const { type, isDisabled } = parts[0]!;
  if (type !== 'NONCLUSTERED') return `it is a ${type.toLowerCase()} index`;
  if (isDisabled) return 'it is disabled';
  if (!whole && parts.some(({ isIncluded }) => isIncluded)) return 'it includes columns outside its key';
  return parts.every(({ column }) => columns.includes(column)) ? undefined : 'it is on a column that the server keeps';
}

function readIndex(parts: readonly IndexRow[], columns: readonly string[]): Index {
  const { name, unique, filter } = parts[0]!;
  const among = (test: (part: IndexRow) => boolean) => parts.filter(test).map(({ column }) => column);
  const [descending, include] = [among((part) => part.descending), among((part) => part.isIncluded)];
  return {
    name,
    columns: among((part) => !part.isIncluded),
    ...(include.length > 0 && { include }),
    ...(descending.length > 0 && { descending }),
    ...(unique && { unique }),
    ...(filter !== null && { where: readExpression(filter, columns, SYNTAX) }),
  };
}

function readForeignKey(parts: readonly ForeignKeyRow[]): ForeignKeyConstraint {
  const { name, target, targetSchema, onDelete, onUpdate } = parts[0]!;
  const action = (text: string) => text.toLowerCase().replace('_', ' ') as ReferentialAction;
  return {
    name,
    columns: parts.map(({ column }) => column),
    references: {
      table: targetSchema === null ? target : { schema: targetSchema, name: target },
      columns: parts.map(({ targetColumn }) => targetColumn),
    },
    onDelete: action(onDelete),
    onUpdate: action(onUpdate),
  };
}
