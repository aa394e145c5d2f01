import {
  type Column,
  type ColumnType,
  type Conversion,
  IMPOSSIBLE,
  integerRange,
  sameData,
  scaleOf,
  ValueConverter,
} from '@rerio/core/dialect';
import { affinityOf } from '../affinity.js';
import { MAX_NUMERIC_PRECISION } from '../types.js';
import { INSTANT_FORMAT, type SqliteWriter } from './writer.js';

const UUID = [8, 4, 4, 4, 12].map((length) => '[0-9a-f]'.repeat(length)).join('-');

/** SQLite checks no types and its casts never fail, so all of the checking happens here. */
export function convertColumn(writer: SqliteWriter, from: Column, to: Column): Conversion {
  const value = writer.name(to.name);
  const conversion = sameData(from.type, to.type)
    ? { value }
    : new SqliteConverter().convert(from.type, to.type, value);
  const [was, will] = [affinityOf(writer.sqlType(from)), affinityOf(writer.sqlType(to))];
  if ((writer.override(to) === undefined && from.type.kind !== 'custom') || was === will || will === 'blob') {
    return conversion;
  }
  // A declared type of the user's own may still turn text into a number with fewer digits, or the reverse.
  const stored = `(${conversion.value})`;
  const changed =
    will === 'text'
      ? `typeof(${stored}) = 'real' AND CAST(CAST(${stored} AS TEXT) AS REAL) <> ${stored}`
      : `typeof(${stored}) IN ('text', '${will === 'real' ? 'integer' : 'text'}') AND NOT (${isNotPlainNumber(stored)}) ` +
        `AND ${significantDigits(stored)} > ${MAX_NUMERIC_PRECISION}`;
  return { ...conversion, misfit: conversion.misfit ? `${conversion.misfit} OR ${changed}` : changed };
}

class SqliteConverter extends ValueConverter {
  protected narrowNumber(from: ColumnType, to: ColumnType, value: string): string {
    if (from.kind === 'float') {
      const digits = printed(value, scaleOf(to));
      const rounded = `CAST(${digits} AS REAL) <> ${value}`;
      return `typeof(${value}) NOT IN ('integer', 'real') OR ${rounded} OR ${digitsMisfit(digits, to)}`;
    }
    if (from.kind === 'decimal')
      return `${isNotPlainNumber(digitsOf(from, value))} OR ${digitsMisfit(digitsOf(from, value), to)}`;
    if (to.kind === 'float') return `CAST(CAST(${value} AS REAL) AS INTEGER) <> ${value}`;
    const { min, max } = integerRange(to);
    return `typeof(${value}) <> 'integer' OR ${value} NOT BETWEEN ${min} AND ${max}`;
  }

  /** Between the types that are stored as numbers, the column's affinity converts. */
  protected castNumber(from: ColumnType, to: ColumnType, value: string): string {
    if (!isLongDecimal(from) && !isLongDecimal(to)) return value;
    return fromDigits(from.kind === 'float' ? printed(value, scaleOf(to)) : digitsOf(from, value), to);
  }

  protected toText(from: ColumnType, value: string): Conversion {
    switch (from.kind) {
      case 'boolean':
        return { value: `CASE ${value} WHEN 1 THEN 'true' WHEN 0 THEN 'false' ELSE ${value} END` };
      case 'decimal':
        return { value: digitsOf(from, value) };
      case 'float': {
        // A cast keeps 15 digits, and some floats need 17.
        const short = `printf('%.15g', ${value})`;
        const digits = `CASE WHEN CAST(${short} AS REAL) = ${value} THEN ${short} ELSE printf('%!.17g', ${value}) END`;
        return { value: `CASE typeof(${value}) WHEN 'real' THEN ${digits} ELSE CAST(${value} AS TEXT) END` };
      }
      case 'binary':
        return { value: `CAST(${value} AS TEXT)`, misfit: isNotUtf8(value) };
      case 'array':
        return IMPOSSIBLE;
      case 'tinyInt':
      case 'smallInt':
      case 'int':
      case 'bigInt':
        return { value: `CAST(${value} AS TEXT)` };
      case 'string':
      case 'text':
      case 'uuid':
      case 'date':
      case 'time':
      case 'dateTime':
      case 'json':
      case 'custom':
        return { value };
    }
  }

  protected fromText(to: ColumnType, value: string): Conversion {
    switch (to.kind) {
      case 'boolean':
        return {
          value: `lower(${value}) IN ('true', '1')`,
          misfit: `lower(${value}) NOT IN ('true', 'false', '1', '0')`,
        };
      case 'tinyInt':
      case 'smallInt':
      case 'int':
      case 'bigInt':
      case 'float':
      case 'decimal':
        return { value: fromDigits(value, to), misfit: `${isNotPlainNumber(value)} OR ${digitsMisfit(value, to)}` };
      case 'uuid':
        return { value: `lower(${value})`, misfit: `lower(${value}) NOT GLOB '${UUID}'` };
      case 'date':
        return { value, misfit: isNotDate(value) };
      case 'time': {
        const clock = `substr(${value} || ':00', 1, 8)`;
        const fraction = `rtrim(rtrim(substr(${value}, 9), '0'), '.')`;
        const misfit = `time(${clock}, '+0 days') IS NOT ${clock} OR ${isNotFraction(`substr(${value}, 9)`, 6)}`;
        return { value: `${clock} || ${fraction}`, misfit };
      }
      case 'dateTime': {
        const instant = `strftime(${INSTANT_FORMAT}, ${value})`;
        const finer = `substr(${value}, 20) GLOB '.[0-9][0-9][0-9][0-9]*' AND ltrim(substr(${value}, 24), '0') GLOB '[1-9]*'`;
        // SQLite also reads 24:00, any run of spaces and Ts before the clock, and spaces around the zone.
        const clock = `substr(${value}, 11)`;
        const lax =
          `(${clock} <> '' AND ${clock} NOT GLOB '[ T][0-9]*') OR substr(${value}, 12, 2) > '23' ` +
          `OR substr(${value}, 12) GLOB '*[^0-9:.Z+-]*'`;
        const misfit = [`${instant} IS NULL`, isNotDate(`substr(${value}, 1, 10)`), finer, lax].join(' OR ');
        return { value: instant, misfit };
      }
      case 'json':
        return { value, misfit: `NOT json_valid(${value})` };
      case 'binary':
        return { value: `CAST(${value} AS BLOB)` };
      case 'string':
      case 'text':
      case 'array':
      case 'custom':
        return IMPOSSIBLE;
    }
  }

  protected betweenDates(to: 'date' | 'dateTime', value: string): Conversion {
    const instant = `strftime(${INSTANT_FORMAT}, ${value})`;
    // Other programs' numbers (Unix times, Julian days) cannot be told apart here.
    const unreadable = `typeof(${value}) <> 'text' OR ${instant} IS NULL OR ${isNotDate(`substr(${value}, 1, 10)`)}`;
    if (to === 'dateTime') return { value: instant, misfit: unreadable };
    const finer = `substr(${value}, 20) GLOB '.*' AND ltrim(substr(${value}, 21), '0') GLOB '[1-9]*'`;
    return { value: `date(${value})`, misfit: `${unreadable} OR ${instant} NOT LIKE '% 00:00:00.000' OR ${finer}` };
  }

  protected betweenLists(from: ColumnType, to: ColumnType, value: string): Conversion {
    if (to.kind !== 'array') return { value };
    if (from.kind !== 'array' || !this.keepsJsonForm(from.of, to.of))
      return { value, misfit: `json(${value}) <> '[]'` };
    const { misfit } = this.convert(from.of, to.of, 'item.value');
    if (misfit === undefined) return { value };
    // Inside json_each, a column that is named like one of its own would be hidden.
    const items = `(SELECT ${value} AS list) AS own, json_each(own.list) AS item`;
    return { value, misfit: `EXISTS (SELECT 1 FROM ${items} WHERE item.value IS NOT NULL AND (${misfit}))` };
  }

  protected length(of: 'characters' | 'bytes', value: string): string {
    return of === 'bytes' ? `length(CAST(${value} AS BLOB))` : `length(${value})`;
  }
}

function isLongDecimal(type: ColumnType): boolean {
  return type.kind === 'decimal' && type.precision > MAX_NUMERIC_PRECISION;
}

function printed(value: string, scale: number): string {
  return `printf('%.${scale}f', ${value})`;
}

/** An exact number as plain digits, however it is stored. A number with more decimals than its type keeps them. */
function digitsOf(type: ColumnType, value: string): string {
  if (type.kind !== 'decimal') return `CAST(${value} AS TEXT)`;
  const whole = type.scale === 0 ? `CAST(${value} AS TEXT)` : `${value} || '.${'0'.repeat(type.scale)}'`;
  const padded = printed(value, type.scale);
  const real = `CASE WHEN abs(${padded} - ${value}) <= abs(${value}) * 1e-15 THEN ${padded} ELSE CAST(${value} AS TEXT) END`;
  return `CASE typeof(${value}) WHEN 'integer' THEN ${whole} WHEN 'real' THEN ${real} ELSE ${value} END`;
}

/** The digits before the point without leading zeros, and those after it without trailing zeros. */
function partsOf(digits: string): { whole: string; fraction: string } {
  const point = `instr(${digits} || '.', '.')`;
  return {
    whole: `ltrim(substr(${digits}, 1, ${point} - 1), '+-0')`,
    fraction: `rtrim(substr(${digits}, ${point} + 1), '0')`,
  };
}

function significantDigits(digits: string): string {
  return `length(trim(replace(${digits}, '.', ''), '+-0'))`;
}

function isNotPlainNumber(text: string): string {
  const faults = ['[^0-9.+-]*', '?*[^0-9.]*', '*.*.*'].map((pattern) => `${text} GLOB '${pattern}'`);
  return [`${text} NOT GLOB '*[0-9]*'`, ...faults].join(' OR ');
}

function digitsMisfit(digits: string, to: ColumnType): string {
  const { whole, fraction } = partsOf(digits);
  if (to.kind === 'float') {
    const kept = `trim(replace(printf('%!.17g', CAST(${digits} AS REAL)), '.', ''), '-0')`;
    return `(${significantDigits(digits)} > ${MAX_NUMERIC_PRECISION} AND ${kept} <> trim(replace(${digits}, '.', ''), '+-0'))`;
  }
  if (to.kind === 'decimal')
    return `length(${fraction}) > ${to.scale} OR length(${whole}) > ${to.precision - to.scale}`;
  const { min, max } = integerRange(to);
  const integer = `CAST(${digits} AS INTEGER)`;
  // A cast of too many digits gives the largest integer.
  return `${fraction} <> '' OR ltrim(${integer}, '-0') <> ${whole} OR ${integer} NOT BETWEEN ${min} AND ${max}`;
}

function fromDigits(digits: string, to: ColumnType): string {
  if (!isLongDecimal(to))
    return `CAST(${digits} AS ${to.kind === 'float' || to.kind === 'decimal' ? 'REAL' : 'INTEGER'})`;
  const { whole, fraction } = partsOf(digits);
  const scale = scaleOf(to);
  const sign = `CASE WHEN ${digits} GLOB '-*[1-9]*' THEN '-' ELSE '' END`;
  const decimals = scale === 0 ? '' : ` || '.' || substr(${fraction} || '${'0'.repeat(scale)}', 1, ${scale})`;
  return `${sign} || coalesce(nullif(${whole}, ''), '0')${decimals}`;
}

/** Adding nothing turns 30 February into a day of March. */
function isNotDate(text: string): string {
  return `(date(${text}, '+0 days') IS NOT ${text} OR ${text} GLOB '0000*')`;
}

function isNotFraction(text: string, digits: number): string {
  return `(${text} <> '' AND (${text} NOT GLOB '.[0-9]*' OR ${text} GLOB '.*[^0-9]*' OR length(${text}) > ${digits + 1}))`;
}

/** `unicode` gives U+FFFD for a broken character, and `length` stops at U+0000. */
function isNotUtf8(bytes: string): string {
  const text = `CAST(${bytes} AS TEXT)`;
  const positions = `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < length(${text}))`;
  const broken = `char(unicode(substr(${text}, n.i, 1))) <> substr(${text}, n.i, 1)`;
  return `instr(${bytes}, X'00') > 0 OR (${text} GLOB '*[^ -~]*' AND EXISTS (${positions} SELECT 1 FROM n WHERE ${text} <> '' AND ${broken}))`;
}
