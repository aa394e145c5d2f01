import {
  type ChangeOf,
  type Column,
  type ColumnType,
  type DatabaseChange,
  type DatabaseSchema,
  findColumn,
  isNumber,
  isObjectChange,
  isTextType,
  type Step,
  sameData,
  scaleOf,
  type Table,
  tableKey,
  tableLabel,
} from '@rerio/core/dialect';
import { charsetOf, sameEncoding } from './collations.js';
import { convertColumn, storedType } from './converter.js';
import type { EarlyGuard } from './early-guards.js';
import { inherits, recodedColumns } from './recoding.js';
import { tablesAfter } from './table-states.js';
import type { MysqlWriter } from './writer.js';

/** The collation that a table gives to text which names none. */
export type TableCollation = (table: Table) => string | undefined;

/** Its query takes the tables to have the dialect's collation. A session writes it again, with what they have. */
export interface KeyGuard extends EarlyGuard {
  readonly tables: readonly Table[];
  queryFor(collationOf: TableCollation): string;
}

/**
 * A new type or collation can make two keys one (`'01'` and `'1'`), or part a row from the one that it refers to
 * (`'a'` and `'A'`). The server would notice only after the foreign keys are dropped, so the first step looks ahead.
 */
export function guardKeys(
  writer: MysqlWriter,
  start: DatabaseSchema,
  changes: readonly DatabaseChange[],
  steps: readonly Step[],
): Step[] {
  const [first, ...rest] = steps;
  if (!first || !changes.some(({ op }) => op === 'alterColumn' || op === 'setTableOptions')) return [...steps];
  const predictor = new ValuePredictor(writer, start);
  const guards = [...changes.flatMap((change) => predictor.follow(change)), ...predictor.orphanGuards()];
  const distinct = [...new Map(guards.map((guard) => [guard.query, guard])).values()];
  return distinct.length === 0 ? [...steps] : [{ ...first, guards: [...(first.guards ?? []), ...distinct] }, ...rest];
}

/** What a column will hold, as SQL on the table as it is before the first step. */
interface PredictedValue {
  readonly value: string;
  /** True for a row that another guard stops. */
  readonly misfits: readonly string[];
  readonly changed?: boolean;
  /** Text that was equal may then differ. */
  readonly parts?: boolean;
}

interface PredictedTable {
  readonly origin: Table;
  readonly columns: Map<string, (collationOf: TableCollation) => PredictedValue>;
}

class ValuePredictor {
  readonly #tables = new Map<string, PredictedTable>();
  readonly #usual: TableCollation = (table) => this.writer.encoding(table).collation;

  constructor(
    private readonly writer: MysqlWriter,
    private schema: DatabaseSchema,
  ) {
    for (const [key, origin] of schema.tables) {
      // A generated column follows others, in ways that are not known here.
      const plain = origin.columns.filter(({ generated }) => !generated);
      const columns = plain.map(({ name }) => [name, () => ({ value: writer.name(name), misfits: [] })] as const);
      this.#tables.set(key, { origin, columns: new Map(columns) });
    }
  }

  /** Moves past a change, and gives the guards for the keys that it could break. */
  follow(change: DatabaseChange): KeyGuard[] {
    const { tables } = this.schema;
    this.schema = tablesAfter(this.schema, change);
    if (isObjectChange(change)) {
      if (change.op === 'alterEnum') this.#forgetEnums(tables);
      return [];
    }
    const key = tableKey(change.table);
    const [before, predicted] = [tables.get(key), this.#tables.get(key)];
    if (!before || !predicted) return [];
    switch (change.op) {
      case 'dropTable':
        this.#tables.delete(key);
        return [];
      case 'renameTable':
        move(this.#tables, key, tableKey(change.to));
        return [];
      case 'dropColumn':
        predicted.columns.delete(change.name);
        return [];
      case 'renameColumn':
        move(predicted.columns, change.name, change.to);
        return [];
      case 'alterColumn': {
        // The database is asked for a table's collation before any step has changed it.
        const [origin, now] = [predicted.origin, before].map((table) => this.writer.encoding(table));
        const spelled = (column: Column) =>
          sameEncoding(origin!, now!) || !inherits(this.writer, column) ? column : { ...column, ...now };
        this.#alter(predicted, spelled(findColumn(before, change.column.name)!), {
          ...change,
          column: spelled(change.column),
        });
        return this.#mergingIn(before, [change.column.name]);
      }
      case 'setTableOptions': {
        const recoded = recodedColumns(this.writer, before, this.schema.tables.get(key)!);
        for (const [old, column] of recoded) this.#alter(predicted, old, { column });
        return this.#mergingIn(
          before,
          recoded.map(([{ name }]) => name),
        );
      }
      case 'setPrimaryKey':
        return this.#merging(key, change.columns);
      case 'addIndex':
        return change.index.unique && !change.index.keys ? this.#merging(key, change.index.columns) : [];
      case 'createTable':
      case 'setTableComment':
      case 'addColumn':
      case 'dropIndex':
      case 'renameIndex':
      case 'addForeignKey':
      case 'dropForeignKey':
      case 'renameForeignKey':
      case 'addCheck':
      case 'dropCheck':
      case 'renameCheck':
        return [];
    }
  }

  #forgetEnums(before: DatabaseSchema['tables']): void {
    for (const [key, table] of this.schema.tables) {
      if (table === before.get(key)) continue;
      for (const column of table.columns) if (column.enum) this.#tables.get(key)?.columns.delete(column.name);
    }
  }

  #mergingIn(table: Table, names: readonly string[]): KeyGuard[] {
    // Rows that are equal in whole columns need not be so in an expression.
    const indexes = table.indexes.filter(({ unique, keys = [] }) => unique && keys.every((key) => 'column' in key));
    return [table.primaryKey, ...indexes.map(({ columns }) => columns)]
      .filter((key) => key.some((name) => names.includes(name)))
      .flatMap((key) => this.#merging(tableKey(table), key));
  }

  /** Foreign keys are put back at the end of a run. */
  orphanGuards(): KeyGuard[] {
    return [...this.schema.tables].flatMap(([key, table]) =>
      table.foreignKeys.flatMap(({ columns, references }) => {
        const [child, parent] = [this.#rows(key, columns), this.#rows(tableKey(references.table), references.columns)];
        if (!child || !parent || !child.predictions.some(({ parts }) => parts)) return [];
        const message =
          `Some rows of ${child.label} would refer to no row of ${parent.label} after the change, since their text ` +
          'differs in case, accents or spaces. Spell them alike first';
        return guard([child.origin, parent.origin], this.#usual, message, (collationOf) => {
          const [own, theirs] = [child.sql(collationOf), parent.sql(collationOf)];
          // A foreign key takes the collation of the column that it refers to.
          const values = own.values.map((value, at) =>
            COLLATED.test(theirs.values[at]!) ? value.replace(COLLATED, ')') : value,
          );
          return `SELECT 1 ${own.from} AND (${values.join(', ')}) NOT IN (SELECT ${theirs.values.join(', ')} ${theirs.from}) LIMIT 1`;
        });
      }),
    );
  }

  #merging(key: string, columns: readonly string[]): KeyGuard[] {
    const rows = this.#rows(key, columns);
    if (!rows?.predictions.some(({ changed }) => changed)) return [];
    const message =
      `Some rows would have the same values in ${rows.label} after the change. ` +
      'Remove the duplicates first, or choose a type that tells them apart';
    return guard([rows.origin], this.#usual, message, (collationOf) => {
      const { values, from } = rows.sql(collationOf);
      return `SELECT 1 ${from} HAVING COUNT(DISTINCT ${values.join(', ')}) < COUNT(*)`;
    });
  }

  /** The rows that will have a value in each of the columns, if all of those can be foreseen. */
  #rows(key: string, names: readonly string[]) {
    const table = this.#tables.get(key);
    if (!table || !names.every((name) => table.columns.has(name))) return undefined;
    const columns = names.map((name) => table.columns.get(name)!);
    const sql = (collationOf: TableCollation) => {
      const predictions = columns.map((column) => column(collationOf));
      const conditions = predictions.flatMap(({ value, misfits }) => [
        ...misfits.map((misfit) => `(${misfit}) IS NOT TRUE`),
        `${value} IS NOT NULL`,
      ]);
      return {
        values: predictions.map(({ value }) => value),
        from: `FROM ${this.writer.table(table.origin)} WHERE ${conditions.join(' AND ')}`,
      };
    };
    const label = `${tableLabel(this.schema.tables.get(key)!)} (${names.join(', ')})`;
    return { origin: table.origin, label, sql, predictions: columns.map((column) => column(this.#usual)) };
  }

  #alter(
    { origin, columns }: PredictedTable,
    old: Column,
    { column, fill = null }: Pick<ChangeOf<'alterColumn'>, 'column' | 'fill'>,
  ): void {
    const { writer } = this;
    const earlier = columns.get(column.name);
    const [source, target] = [storedType(writer, old), storedType(writer, column)];
    const converts = writer.fullType(old) !== writer.fullType(column);
    if (!earlier || column.generated || (converts && !isForeseeable(writer, old, column))) {
      columns.delete(column.name);
      return;
    }
    const recollates = !sameData(writer.statedEncoding(old), writer.statedEncoding(column)) || isPadded(writer, column);
    const reads = isText(source) ? !isText(target) || recollates : isText(target);
    const fills = old.nullable && !column.nullable && fill !== null;
    if (!(converts && reads) && !fills) return;

    columns.set(column.name, (collationOf) => {
      const { value, misfits, parts } = earlier(collationOf);
      const { value: converted, misfit } = convertColumn(writer, old, column, value);
      const filled = fills ? `COALESCE(${converted}, ${writer.literal(fill, column.type)})` : converted;
      // Text that stays text keeps a character set which the history does not know.
      const keeps = isText(source) && isText(target) && !recollates;
      return {
        value: keeps ? filled : asStored(writer, column, filled, collationOf(origin)),
        misfits: misfit === undefined ? misfits : [...misfits, `${value} IS NOT NULL AND (${misfit})`],
        changed: true,
        parts: parts || (isText(source) && !keeps && (isText(target) || target.kind === 'binary')),
      };
    });
  }
}

function guard(
  tables: readonly Table[],
  usual: TableCollation,
  message: string,
  queryFor: KeyGuard['queryFor'],
): KeyGuard[] {
  return [{ query: queryFor(usual), message, early: true, tables, queryFor }];
}

/** The end of text that `asStored` gives a collation. */
const COLLATED = / COLLATE `\w+`\)$/;

/** A value in a form that compares as the column does. */
function asStored(writer: MysqlWriter, column: Column, value: string, ofTable: string | undefined): string {
  const type = storedType(writer, column);
  if (type.kind === 'float') return `((${value}) + 0e0)`;
  if (isNumber(type)) return `CAST(${value} AS DECIMAL(65, ${scaleOf(type)}))`;
  if (!isText(type)) return `CAST(${value} AS ${CASTS[type.kind]})`;
  const { charset, collation } = writer.statedEncoding(column) ?? {
    charset: charsetOf(ofTable) ?? writer.charset,
    collation: ofTable,
  };
  const text = `CONVERT(${isPadded(writer, column) ? `RTRIM(${value})` : value} USING ${writer.name(charset)})`;
  return collation === undefined ? text : `(${text} COLLATE ${writer.name(collation)})`;
}

const CASTS: Readonly<Record<string, string>> = {
  date: 'DATE',
  time: 'TIME(6)',
  dateTime: 'DATETIME(6)',
  binary: 'BINARY',
};

function isForeseeable(writer: MysqlWriter, from: Column, to: Column): boolean {
  const type = storedType(writer, to);
  if (storedType(writer, from).kind === 'custom' || convertColumn(writer, from, to).impossible) return false;
  // A type of the user's own may name its collation.
  if (isText(type)) return to.enum !== undefined || !/\b(collate|character|charset|binary)\b/i.test(writer.sqlType(to));
  return isNumber(type) || type.kind in CASTS;
}

function isText(type: ColumnType): boolean {
  return isTextType(type) || type.kind === 'uuid';
}

/** A `char` loses the spaces at its end. */
function isPadded(writer: MysqlWriter, column: Column): boolean {
  return /^n?char\b/i.test(writer.sqlType(column));
}

function move<T>(map: Map<string, T>, from: string, to: string): void {
  const value = map.get(from);
  map.delete(from);
  if (value !== undefined) map.set(to, value);
}
