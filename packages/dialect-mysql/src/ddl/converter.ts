import {
  type Column,
  type ColumnType,
  type Conversion,
  type Guard,
  IMPOSSIBLE,
  integerRange,
  isIntegerType,
  isTextType,
  type StepDraft,
  sameData,
  scaleOf,
  type Table,
  TEXT_FORMS,
  tableLabel,
  ValueConverter,
} from '@rerio/core/dialect';
import { readType } from './read-type.js';
import { type MysqlWriter, TEMPORARY_KEY } from './writer.js';

/** MODIFY has no USING. Where the server's own cast does not do, the text is rewritten before or after it. */
export interface MysqlConversion extends Conversion {
  readonly prepare?: string;
  readonly finish?: string;
  /** The type that the column has until the text is finished, where its new one is too short for that. */
  readonly via?: ColumnType;
}

const WHOLE_TIME = { kind: 'string', maxLength: '00:00:00.000000'.length } as const;

/** Strict mode refuses what is too long or out of range, but still rounds numbers and times, and drops trailing spaces. */
export function convertColumn(
  writer: MysqlWriter,
  from: Column,
  to: Column,
  value = writer.name(to.name),
): MysqlConversion {
  const [source, target] = [storedType(writer, from), storedType(writer, to)];
  if (to.generated || sameData(source, target)) return { value };
  const conversion = new MysqlConverter(writer).convert(source, target, value);
  if (conversion.impossible || isTextType(source) === isTextType(target)) return conversion;
  if (isTextType(source)) return conversion.value === value ? conversion : { ...conversion, prepare: conversion.value };
  if (source.kind !== 'boolean' && source.kind !== 'time') return conversion;
  // The server's own cast gives a time all six decimals.
  const isShort = source.kind === 'time' && target.kind === 'string' && target.maxLength < WHOLE_TIME.maxLength;
  return { ...conversion, finish: conversion.value, ...(isShort && { via: WHOLE_TIME }) };
}

/** The kind of what the column holds, which a type of the user's own decides. */
export function storedType(writer: MysqlWriter, column: Column): ColumnType {
  const override = writer.override(column);
  return override === undefined || /^json$/i.test(override) ? column.type : readType(override);
}

const PROBE = 'SELECT 1 FROM rerio_probe WHERE NOT (was <=> becomes) LIMIT 1';

export function isProbe(guard: Guard): boolean {
  return guard.query === PROBE;
}

/**
 * A type of the user's own may keep less than its kind does (`float`, `datetime(0)`), and CAST knows few types. So
 * the values are stored under both types in a temporary table, and compared there.
 */
export function roundingProbe(
  writer: MysqlWriter,
  table: Table,
  from: Column,
  to: Column,
): Pick<StepDraft, 'setup' | 'guards' | 'cleanup'> | undefined {
  const [oldType, newType] = [writer.sqlType(from), writer.sqlType(to)];
  if (oldType === newType || to.generated || (writer.override(from) ?? writer.override(to)) === undefined)
    return undefined;
  if (!['float', 'time', 'dateTime', 'custom'].includes(readType(newType).kind)) return undefined;
  const name = writer.name(to.name);
  return {
    setup: [
      `CREATE TEMPORARY TABLE rerio_probe (${TEMPORARY_KEY}, was ${oldType} NULL, becomes ${newType} NULL) DEFAULT CHARSET = utf8mb4`,
      `INSERT INTO rerio_probe (was, becomes) SELECT ${name}, ${name} FROM ${writer.table(table)} WHERE ${name} IS NOT NULL`,
    ],
    guards: [
      {
        query: PROBE,
        message: `${tableLabel(table)}.${to.name} holds values that do not fit ${newType}. Change them first, or choose a type that holds them`,
      },
    ],
    cleanup: ['DROP TEMPORARY TABLE IF EXISTS rerio_probe'],
  };
}

class MysqlConverter extends ValueConverter {
  constructor(private readonly writer: MysqlWriter) {
    super();
  }

  protected narrowNumber(from: ColumnType, to: ColumnType, value: string): string {
    if (to.kind === 'float') return `CAST(${value} + 0e0 AS DECIMAL(65, ${scaleOf(from)})) <> ${value}`;
    const exact =
      from.kind === 'float' ? `CAST(${value} AS DECIMAL(65, ${scaleOf(to)}))` : `ROUND(${value}, ${scaleOf(to)})`;
    const { min, max } = integerRange(to);
    return `${exact} <> ${value} OR TRUNCATE(${exact}, 0) NOT BETWEEN ${min} AND ${max}`;
  }

  protected castNumber(_from: ColumnType, _to: ColumnType, value: string): string {
    return value;
  }

  protected toText(from: ColumnType, value: string): Conversion {
    const text = `CAST(${value} AS CHAR)`;
    switch (from.kind) {
      case 'boolean':
        return { value: `CASE ${text} WHEN '1' THEN 'true' WHEN '0' THEN 'false' ELSE ${text} END` };
      case 'time':
        // Trimming again changes nothing more.
        return { value: `IF(${text} LIKE '%.%', TRIM(TRAILING '.' FROM TRIM(TRAILING '0' FROM ${text})), ${text})` };
      case 'binary':
        return { value: text, misfit: `NOT (CAST(${text} AS BINARY) <=> CAST(${value} AS BINARY))` };
      case 'array':
        return IMPOSSIBLE;
      case 'tinyInt':
      case 'smallInt':
      case 'int':
      case 'bigInt':
      case 'float':
      case 'decimal':
      case 'string':
      case 'text':
      case 'uuid':
      case 'date':
      case 'dateTime':
      case 'json':
      case 'custom':
        return { value: text };
    }
  }

  protected fromText(to: ColumnType, value: string): Conversion {
    // Here `$` also matches before a last line end.
    const differs = (text: string, pattern: string) => `${text} NOT REGEXP '${pattern}' OR ${text} REGEXP '[^ -~]'`;
    const isNot = (form: keyof typeof TEXT_FORMS) => differs(value, TEXT_FORMS[form]);
    // Adding nothing gives NULL for 30 February and for a zero date, but not always for the year 0.
    const isNoDay = `DATE_ADD(LEFT(${value}, 10), INTERVAL 0 DAY) IS NULL OR LEFT(${value}, 4) = '0000'`;
    switch (to.kind) {
      case 'boolean': {
        const word = `LOWER(CAST(${value} AS CHAR))`;
        return { value: `${word} IN ('true', '1')`, misfit: differs(word, '^(true|false|1|0)$') };
      }
      case 'tinyInt':
      case 'smallInt':
      case 'int':
      case 'bigInt':
      case 'float':
      case 'decimal': {
        // MariaDB does not take `3.00` for an integer.
        const whole = `IF(${value} LIKE '%.%', CAST(CAST(${value} AS DECIMAL(65, 0)) AS CHAR), ${value})`;
        return { value: isIntegerType(to) ? whole : value, misfit: `${isNot('number')} OR ${digitsMisfit(value, to)}` };
      }
      case 'uuid':
        return { value: `LOWER(${value})`, misfit: isNot('uuid') };
      case 'date':
        return { value, misfit: `${isNot('date')} OR ${isNoDay}` };
      case 'time':
        return { value, misfit: isNot('time') };
      case 'dateTime': {
        const shifted = `CONVERT_TZ(LEFT(${value}, CHAR_LENGTH(${value}) - 6), RIGHT(${value}, 6), '+00:00')`;
        const inUtc = `TRIM(TRAILING '.000' FROM LEFT(DATE_FORMAT(${shifted}, '%Y-%m-%d %H:%i:%s.%f'), 23))`;
        const hasOffset = `${value} REGEXP '[+-][0-9]{2}:[0-9]{2}$'`;
        // CONVERT_TZ leaves an instant outside the range of TIMESTAMP as it is.
        const unshifted = `${hasOffset} AND LEFT(${value}, 10) NOT BETWEEN '1970-01-03' AND '2038-01-17'`;
        return {
          value: `IF(${hasOffset}, ${inUtc}, TRIM(TRAILING 'Z' FROM ${value}))`,
          misfit: `${isNot('dateTime')} OR ${isNoDay} OR (${unshifted})`,
        };
      }
      case 'json':
        return { value, misfit: `NOT JSON_VALID(${value})` };
      case 'binary':
        return { value };
      case 'string':
      case 'text':
      case 'array':
      case 'custom':
        return IMPOSSIBLE;
    }
  }

  protected betweenDates(to: 'date' | 'dateTime', value: string): Conversion {
    return to === 'date' ? { value, misfit: `${value} <> DATE(${value})` } : { value };
  }

  protected betweenLists(from: ColumnType, to: ColumnType, value: string): Conversion {
    if (to.kind !== 'array') return { value };
    const isNotEmpty = `JSON_TYPE(${value}) <> 'ARRAY' OR JSON_LENGTH(${value}) > 0`;
    if (from.kind !== 'array' || !this.keepsJsonForm(from.of, to.of)) return { value, misfit: isNotEmpty };
    const { misfit } = this.convert(from.of, to.of, 'item.rerio_value');
    if (misfit === undefined) return { value };
    if (!this.writer.features.jsonTable) return { value, misfit: isNotEmpty };
    const column = `rerio_value ${isTextType(from.of) ? 'longtext CHARACTER SET utf8mb4' : 'double'} PATH '$'`;
    return {
      value,
      misfit: `EXISTS (SELECT 1 FROM JSON_TABLE(${value}, '$[*]' COLUMNS (${column})) AS item WHERE ${misfit})`,
    };
  }

  protected length(of: 'characters' | 'bytes', value: string): string {
    return `${of === 'bytes' ? 'LENGTH' : 'CHAR_LENGTH'}(${value})`;
  }
}

/** By counting digits, since a cast to DECIMAL would itself round or clamp. */
function digitsMisfit(text: string, to: ColumnType): string {
  const fraction = `TRIM(TRAILING '0' FROM SUBSTRING(${text}, LOCATE('.', CONCAT(${text}, '.')) + 1))`;
  const exact = `CAST(${text} AS DECIMAL(65, ${to.kind === 'float' ? 30 : scaleOf(to)}))`;
  if (to.kind === 'float') {
    return `LENGTH(${fraction}) > 30 OR ABS(${text} + 0e0) >= 1e35 OR CAST(${text} + 0e0 AS DECIMAL(65, 30)) <> ${exact}`;
  }
  const { min, max } = integerRange(to);
  return `LENGTH(${fraction}) > ${scaleOf(to)} OR TRUNCATE(${exact}, 0) NOT BETWEEN ${min} AND ${max}`;
}
