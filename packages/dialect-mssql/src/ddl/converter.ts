import {
  type ColumnType,
  type Conversion,
  integerRange,
  isNumber,
  scaleOf,
  UnsupportedError,
  ValueConverter,
} from '@rerio/core/dialect';
import { mssqlTypes, widestDecimal } from '../types.js';
import { DATE, hasMoreDecimals, isInstant, isTime, like, printsBack, UUID } from './text-forms.js';

const DATA_STEP = 'Add a new column, and fill it in a data step';

const tryCast = (value: string, type: ColumnType | string) =>
  `TRY_CAST(${value} AS ${typeof type === 'string' ? type : mssqlTypes.sqlType(type)})`;
export const unicode = (value: string) => `CAST(${value} AS nvarchar(max))`;

export class MssqlConverter extends ValueConverter {
  protected narrowNumber(from: ColumnType, to: ColumnType, value: string): string {
    const converted = this.castNumber(from, to, value);
    // A float is compared as a float, so that 0.1 fits a decimal. An exact number has to come back from one.
    const back = to.kind === 'float' ? tryCast(converted, from) : converted;
    const differs = `${back} IS NULL OR ${back} <> ${value}`;
    return to.kind === 'tinyInt' ? `${differs} OR ${outOfRange(converted, to)}` : differs;
  }

  protected castNumber(_from: ColumnType, to: ColumnType, value: string): string {
    return tryCast(value, to);
  }

  protected toText(from: ColumnType, value: string): Conversion {
    const converted = (style: number, source = value) => `CONVERT(nvarchar(50), ${source}, ${style})`;
    switch (from.kind) {
      case 'boolean':
        return { value: `CASE ${value} WHEN 1 THEN N'true' WHEN 0 THEN N'false' END` };
      case 'float': {
        // A plain cast keeps six digits.
        const short = `FORMAT(${value}, 'R', 'en-US')`;
        return { value: `CASE WHEN ${tryCast(short, 'float')} = ${value} THEN ${short} ELSE ${converted(3)} END` };
      }
      case 'uuid':
        return { value: `lower(${unicode(value)})` };
      case 'date':
        return { value: converted(23) };
      case 'time': {
        const whole = `CAST(CAST(${value} AS time(7)) AS nvarchar(16))`;
        const trimmed = `left(${whole}, 17 - patindex('%[^0]%', reverse(${whole})))`;
        return { value: `CASE WHEN ${whole} LIKE '%.0000000' THEN left(${whole}, 8) ELSE ${trimmed} END` };
      }
      case 'dateTime':
        return { value: converted(121, inUtc(value)), misfit: finerThanMilliseconds(value) };
      case 'binary':
        throw new UnsupportedError(`SQL Server cannot read bytes as UTF-8. ${DATA_STEP}`);
      case 'tinyInt':
      case 'smallInt':
      case 'int':
      case 'bigInt':
      case 'decimal':
        return { value: converted(2) };
      case 'string':
      case 'text':
      case 'json':
      case 'array':
      case 'custom':
        return { value };
    }
  }

  protected fromText(to: ColumnType, source: string): Conversion {
    const text = unicode(source);
    const checked = (value: string, ...misfits: string[]) => ({
      value,
      misfit: [...misfits, `${value} IS NULL`].join(' OR '),
    });
    switch (to.kind) {
      case 'boolean':
        // IN ignores trailing spaces.
        return checked(
          tryCast(text, to),
          like(text, '%[^01a-zA-Z]%'),
          `lower(${text}) NOT IN ('true', 'false', '1', '0')`,
        );
      case 'float': {
        const value = tryCast(text, to);
        return checked(
          value,
          like(text, '%[^-+.0-9eE]%'),
          `NOT ${like(text, '%[0-9]%')}`,
          `NOT (${printsBack(text, value)})`,
        );
      }
      case 'uuid':
        return checked(tryCast(text, to), `NOT ${like(text, UUID)}`);
      case 'date':
        return checked(tryCast(text, to), `NOT ${like(text, DATE)}`);
      case 'time':
        return checked(tryCast(text, to), `NOT ${isTime(text, 6)}`);
      case 'dateTime':
        return checked(inUtc(tryCast(text, 'datetimeoffset')), `NOT ${isInstant(text)}`);
      case 'json': {
        // Before SQL Server 2022, ISJSON takes only lists and objects.
        const list = `N'[' + ${text} + N']'`;
        const items = `SELECT count(*) FROM OPENJSON(CASE WHEN ISJSON(${list}) = 1 THEN ${list} END)`;
        return { value: source, misfit: `(${items}) <> 1` };
      }
      case 'binary':
      case 'array':
        throw new UnsupportedError(`SQL Server cannot turn text into ${to.kind} values exactly. ${DATA_STEP}`);
      case 'string':
      case 'text':
      case 'custom':
        return { value: source };
      case 'tinyInt':
      case 'smallInt':
      case 'int':
      case 'bigInt':
      case 'decimal': {
        const value = tryCast(tryCast(text, widestDecimal(scaleOf(to))), to);
        const form = [like(text, '%[^-+.0-9]%'), `NOT ${like(text, '%[0-9]%')}`, hasMoreDecimals(text, scaleOf(to))];
        const range = to.kind === 'tinyInt' ? [outOfRange(value, to)] : [];
        return checked(value, ...form, ...range);
      }
    }
  }

  protected betweenDates(to: 'date' | 'dateTime', value: string): Conversion {
    if (to === 'dateTime') return { value: `CAST(CAST(${value} AS date) AS datetime2(3))` };
    const day = `CAST(SWITCHOFFSET(CAST(${value} AS datetimeoffset), 0) AS date)`;
    return { value: day, misfit: `CAST(${day} AS datetimeoffset) <> CAST(${value} AS datetimeoffset)` };
  }

  protected betweenLists(from: ColumnType, to: ColumnType, value: string): Conversion {
    if (to.kind !== 'array') return { value };
    if (from.kind === 'array' && (from.of.kind === to.of.kind || this.keepsJsonForm(from.of, to.of))) {
      const item = isNumber(from.of) ? tryCast('[item].[value]', from.of) : '[item].[value]';
      const { misfit, value: converted } = this.convert(from.of, to.of, item);
      // A decimal is written with all of its decimals.
      if (scaleOf(from.of) === scaleOf(to.of) && (isNumber(to.of) || converted === item)) {
        return { value, ...(misfit && { misfit: someItem(value, misfit) }) };
      }
    }
    throw new UnsupportedError(`SQL Server cannot convert the items of a JSON list. ${DATA_STEP}`);
  }

  /** In UTF-16 units, as the server measures a column. LEN would leave out trailing spaces. */
  protected length(of: 'characters' | 'bytes', value: string): string {
    return of === 'bytes' ? `DATALENGTH(${value})` : `DATALENGTH(${unicode(value)}) / 2`;
  }
}

function someItem(list: string, condition: string): string {
  return `EXISTS (SELECT 1 FROM OPENJSON(${list}) AS [item] WHERE [item].[value] IS NOT NULL AND (${condition}))`;
}

/** The column of a `tinyInt` is wider than the field. */
function outOfRange(value: string, type: ColumnType): string {
  const { min, max } = integerRange(type);
  return `${value} NOT BETWEEN ${min} AND ${max}`;
}

/** A value with no offset is taken to be in UTC. */
function inUtc(value: string): string {
  return `CAST(SWITCHOFFSET(CAST(${value} AS datetimeoffset), 0) AS datetime2(3))`;
}

function finerThanMilliseconds(value: string): string {
  return `DATEPART(nanosecond, ${value}) % 1000000 <> 0`;
}
