import { type Codec, declaredType, forDialect, readSingle, type ValueType } from '@rerio/core/dialect';
import { isSingle } from './types.js';

const DAY_MICROSECONDS = 86_400_000_000;

/** The decimals of a second that a column of instants or times keeps. */
function secondDigits(type: ValueType): number {
  const sized = /^(?:datetime|timestamp|time)\b\s*(?:\(\s*(\d))?/.exec(declaredType(type, 'mysql'));
  return sized ? Number(sized[1] ?? 0) : 6;
}

/** The least step between two Dates that a column of instants tells apart. */
export function stepMs(type: ValueType): number {
  return 10 ** Math.max(3 - secondDigits(type), 0);
}

/** The decimals that a column of numbers keeps, where its type says so. */
export function declaredScale(type: ValueType): number | undefined {
  const sized = /^(?:decimal|numeric|float|double|real)\b[^(]*\(\s*\d+\s*,\s*(\d+)/.exec(declaredType(type, 'mysql'));
  return sized ? Number(sized[1]) : undefined;
}

function timeRounder(digits: number, round: (units: number) => number): Codec {
  const unit = 10 ** (6 - digits);
  return (time: string) => {
    const exact = Date.parse(`1970-01-01T${time.slice(0, 8)}Z`) * 1000 + Number(time.slice(9).padEnd(6, '0'));
    const kept = round(exact / unit) * unit;
    const clock =
      kept === DAY_MICROSECONDS ? '24:00:00' : new Date(Math.floor(kept / 1000)).toISOString().slice(11, 19);
    return clock + `.${String(kept % 1e6).padStart(6, '0')}`.replace(/\.?0*$/, '');
  };
}

/** A set holds its members in the order of their declaration. One that is spelled otherwise is left to the server. */
function setSorter(declared: string): Codec {
  const members = [...declared.matchAll(/'((?:[^']|'')*)'/g)].map(([, text]) => text!.replaceAll("''", "'"));
  return (text: string) => {
    const given = text.split(',').map((member) => members.find((own) => own.toLowerCase() === member.toLowerCase()));
    return given.includes(undefined) ? text : members.filter((member) => given.includes(member)).join();
  };
}

/** See `SqlCompiler.adjustment`. Of a second's decimals, MySQL rounds what MariaDB cuts off. */
export function adjustment(type: ValueType, mariadb: boolean): Codec | 'unknown' | undefined {
  const declared = declaredType(type, 'mysql');
  const round = mariadb ? Math.floor : Math.round;
  switch (type.kind) {
    case 'dateTime': {
      const unit = stepMs(type);
      return unit > 1 ? (at: Date) => new Date(round(at.getTime() / unit) * unit) : undefined;
    }
    case 'time':
      return secondDigits(type) < 6 ? timeRounder(secondDigits(type), round) : undefined;
    case 'decimal':
      return Number(declaredScale(type)) < type.scale ? 'unknown' : undefined;
    case 'float':
      if (declaredScale(type) !== undefined) return 'unknown';
      return isSingle(type) ? (value: number) => readSingle(Math.fround(value)) : undefined;
    case 'smallInt':
    case 'int':
      if (!/^year\b/.test(declared)) return undefined;
      return (year: number) => (year > 0 && year < 100 ? year + (year < 70 ? 2000 : 1900) : year);
    case 'binary': {
      const width = Number(/^binary\s*\(\s*(\d+)/.exec(declared)?.[1] ?? 0);
      if (width === 0) return undefined;
      return (bytes: Uint8Array) =>
        Uint8Array.from({ length: Math.max(width, bytes.length) }, (_, at) => bytes[at] ?? 0);
    }
    case 'string':
    case 'text':
      if (/^set\s*\(/.test(declared)) return setSorter(forDialect(type.sqlType, 'mysql')!);
      if (/^n?char(?:acter)?\b(?!\s+varying)/.test(declared)) return (text: string) => text.replace(/ +$/, '');
      return /^(?:\w*char|\w*text|\w*blob|varbinary|enum)/.test(declared) || declared === '' ? undefined : 'unknown';
    case 'tinyInt':
    case 'bigInt':
    case 'boolean':
    case 'uuid':
    case 'date':
    case 'json':
    case 'array':
    case 'custom':
      return undefined;
  }
}
