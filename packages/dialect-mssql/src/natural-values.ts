import { formatInstant, narrowInteger, type Row, readBytes, readTime, UnsupportedError } from '@rerio/core/dialect';

/** How `mssql` describes a column of a result. */
export interface ColumnInfo {
  readonly name: string;
  readonly type?: { readonly declaration: string };
  readonly scale?: number;
}

/** What a `Date` cannot hold of a time, in seconds. */
type PreciseDate = Date & { readonly nanosecondsDelta?: number };

const MONEY_SCALE = 4;
/** The driver's float tells apart all decimals with fewer units than this. */
const MAX_EXACT_UNITS = 1e15;

/** Gives each value of a row the form that it has on every engine. */
export function rowReader(columns: readonly ColumnInfo[]): (row: Row) => Row {
  const readers = columns.flatMap((column, index) => {
    const read = readerOf(column);
    return read ? [{ index, read }] : [];
  });
  return (given) => {
    // The driver joins the pieces of a FOR JSON or FOR XML result into an object.
    const row = Array.isArray(given) ? given : Object.values(given);
    for (const { index, read } of readers) if (row[index] !== null) row[index] = read(row[index] as never);
    return row;
  };
}

function readerOf(column: ColumnInfo): ((value: never) => unknown) | undefined {
  switch (column.type?.declaration) {
    case 'bigint':
      return narrowInteger;
    case 'decimal':
    case 'numeric':
      return (value: number) => exactDecimal(value, column.scale ?? 0, column.name);
    case 'money':
    case 'smallmoney':
      return (value: number) => exactDecimal(value, MONEY_SCALE, column.name);
    case 'date':
      return (date: Date) => formatInstant(date).slice(0, 10);
    case 'time':
      return timeOfDay;
    case 'binary':
    case 'varbinary':
    case 'image':
      return readBytes;
    default:
      return undefined;
  }
}

/** Rerio selects the decimals of fields as text, so only raw SQL comes here. */
function exactDecimal(value: number, scale: number, column: string): string {
  const units = Math.round(Math.abs(value) * 10 ** scale);
  if (units >= MAX_EXACT_UNITS) {
    throw new UnsupportedError(
      `The statement ran, but the driver cannot read ${column === '' ? 'a decimal' : `the decimal "${column}"`} ` +
        'exactly: it has more than 15 digits. Select it as text, with CONVERT(varchar(41), …, 2).',
    );
  }
  const digits = String(units).padStart(scale + 1, '0');
  const point = digits.length - scale;
  return `${value < 0 ? '-' : ''}${digits.slice(0, point)}${scale > 0 ? '.' : ''}${digits.slice(point)}`;
}

/** The four digits past the millisecond. */
export function finerTicks(time: PreciseDate): string {
  return String(Math.round((time.nanosecondsDelta ?? 0) * 1e7)).padStart(4, '0');
}

function timeOfDay(time: PreciseDate): string {
  return readTime(formatInstant(time) + finerTicks(time));
}
