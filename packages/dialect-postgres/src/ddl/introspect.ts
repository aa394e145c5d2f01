import {
  type ColumnType,
  type ForeignKeyConstraint,
  type Inexpressible,
  isIntegerType,
  type LiveColumn,
  type LiveTable,
  type Query,
  type ReferentialAction,
  readExpression,
  type SchemaSql,
  type TableFilter,
} from '@rerio/core/dialect';
import { type ColumnRow, type ConstraintRow, catalogQuery, type TableRow } from './catalog-query.js';
import { readDefault } from './read-default.js';
import { printedType, readType } from './read-type.js';
import { defaultName, type PostgresWriter } from './writer.js';

const ACTIONS: Readonly<Record<string, ReferentialAction>> = {
  a: 'no action',
  r: 'restrict',
  c: 'cascade',
  n: 'set null',
  d: 'set default',
};
const CONSTRAINT_KINDS = { p: 'primary key', f: 'foreign key', c: 'check' };

export async function readTables(query: Query, writer: PostgresWriter, filter: TableFilter): Promise<LiveTable[]> {
  // Its estimated cost would have the server spend seconds on compiling it. The two statements are one transaction.
  const rows = await query(`SET LOCAL jit = off; ${catalogQuery(writer, filter)}`);
  return rows.map(([row]) => readTable(row as TableRow, writer, filter.tables !== undefined));
}

/** @param toCompare Keeps the default of a serial key, which a description may state. */
function readTable(row: TableRow, writer: PostgresWriter, toCompare: boolean): LiveTable {
  const names = row.columns.map(({ name }) => name);
  const expression = (sql: string) => readExpression(sql, names, writer.syntax);
  const key = row.constraints.find(({ type }) => type === 'p');
  const isKey = (name: string) => key?.columns.length === 1 && key.columns[0] === name;
  return {
    kind: row.isTable ? 'table' : 'view',
    name: row.name,
    ...(row.schema !== null && { schema: row.schema }),
    ...(row.comment !== null && { comment: row.comment }),
    columns: row.columns.map((column) => ({
      ...readColumn(column, isKey(column.name), expression, writer),
      ...(toCompare && column.expression !== null && !column.generated && { declaredDefault: column.expression }),
    })),
    primaryKey: key?.columns ?? [],
    ...(key && key.name !== defaultName(row.name, undefined, 'pkey') && { primaryKeyName: key.name }),
    indexes: row.indexes
      .filter(({ oddity }) => oddity === null)
      .map(({ name, columns, descending, unique, where }) => ({
        name,
        columns,
        ...(descending.length > 0 && { descending }),
        ...(unique && { unique }),
        ...(where !== null && { where: expression(where) }),
      })),
    foreignKeys: row.constraints.filter(({ type }) => type === 'f').map(readForeignKey),
    checks: row.constraints
      .filter(({ type }) => type === 'c')
      .map((check) => ({ name: check.name, sql: expression(check.expression!) })),
    inexpressible: inexpressibleOf(row, isKey),
  };
}

export function readColumn(
  row: ColumnRow,
  isKey: boolean,
  expression: (sql: string) => SchemaSql,
  writer: PostgresWriter,
): LiveColumn {
  const member: ColumnType = { kind: 'string', maxLength: 255 };
  const type: ColumnType = !row.members
    ? readType(row.base)
    : row.base.endsWith('[]')
      ? { kind: 'array', of: member }
      : member;
  const isUsual = type.kind !== 'custom' && printedType(writer.sqlType({ name: row.name, type })) === row.type;
  const isSerial = isKey && isIntegerType(type) && /^nextval\('[^']+'::regclass\)$/.test(row.expression ?? '');
  const value =
    row.expression === null || row.generated || isSerial ? undefined : readDefault(row.expression, type, writer.syntax);
  const typeDefault = row.typeDefault === null ? undefined : readDefault(row.typeDefault, type, writer.syntax);
  return {
    name: row.name,
    type,
    declaredType: row.type,
    ...(!isUsual && { sqlType: row.type }),
    ...(row.collation !== null && { collation: row.collation }),
    ...(!row.required && { nullable: true }),
    ...((row.identity !== '' || isSerial) && { autoIncrement: true }),
    ...(value && { default: value }),
    ...(typeDefault && { typeDefault }),
    ...(row.generated !== '' && { generated: expression(row.expression!) }),
    ...(row.comment !== null && { comment: row.comment }),
    ...(row.members && { enumValues: row.members }),
  };
}

export function readForeignKey({
  name,
  columns,
  target,
  onDelete,
  onUpdate,
}: Omit<ConstraintRow, 'type'>): ForeignKeyConstraint {
  const table = target!.schema === null ? target!.name : { schema: target!.schema, name: target!.name };
  return {
    name,
    columns,
    references: { table, columns: target!.columns },
    onDelete: ACTIONS[onDelete]!,
    onUpdate: ACTIONS[onUpdate]!,
  };
}

function inexpressibleOf(row: TableRow, isKey: (column: string) => boolean): Inexpressible[] {
  const entry = (kind: string, name: string, reason: string | null | false) => (reason ? [{ kind, name, reason }] : []);
  return [
    ...row.columns.flatMap(({ name, identity, generated }) => [
      ...entry('column option', name, identity === 'a' && 'it is GENERATED ALWAYS, so it takes no given value'),
      ...entry('column option', name, identity === 'd' && !isKey(name) && 'it is an identity, but not the whole key'),
      ...entry('column option', name, generated === 'v' && 'it is a virtual generated column'),
    ]),
    ...row.indexes.flatMap(({ name, oddity }) => entry('index', name, oddity)),
    ...row.constraints.flatMap(({ name, type, oddity }) => entry(`${CONSTRAINT_KINDS[type]} option`, name, oddity)),
    ...row.others,
  ];
}
