import { createHash } from 'node:crypto';
import { declaredType, isTextType, type ValueType } from '@rerio/core/dialect';

// utf8mb4_unicode_ci and utf8mb4_general_ci give all four-byte characters one weight, so that 👍 equals 👎. A column's
// collation is not known here. Texts are therefore equal where it says so and their marks are equal too. A mark is a
// digest of a text's four-byte characters, and empty where there are none.

/** utf8mb4_general_ci also takes U+FFFD for any of them. */
const AMBIGUOUS = /[\ud800-\udbff\ufffd]/;
const WIDE = /[\u{10000}-\u{10ffff}]/gu;
const NARROW_SQL = "'[^\u{10000}-\u{10ffff}]+'";
/** REGEXP_REPLACE takes quadratic time on MariaDB, and times out on MySQL. A longer text's mark is a digest of it all. */
const MAX_SEARCHED = 2000;

function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

/** Whether values of this type are compared by a collation. */
export function isCollated(type: ValueType | undefined): boolean {
  return isTextType(type) && !/^\w*(?:binary|blob)/.test(declaredType(type!, 'mysql'));
}

/** Whether a text, or one in a list, may be taken for another. */
export function isAmbiguous(value: unknown): boolean {
  return typeof value === 'string' ? AMBIGUOUS.test(value) : Array.isArray(value) && value.some(isAmbiguous);
}

/** A prefix up to its last character of under four bytes, without that one. */
export function stemOf(prefix: string): string {
  const characters = [...prefix];
  const last = characters.findLastIndex((character) => character.length === 1);
  return characters.slice(0, Math.max(last, 0)).join('');
}

/** A text that sorts after all with this prefix, where a letter or a digit in it has a sure successor. */
export function boundAfter(prefix: string): string | null {
  const at = prefix.split('').findLastIndex((unit) => /[0-8a-yA-Y]/.test(unit));
  return at < 0 ? null : prefix.slice(0, at) + String.fromCharCode(prefix.charCodeAt(at) + 1);
}

/** How a server tells such texts apart. Each function of SQL has its twin for a bound value. */
export interface Marks {
  mark(sql: string): string;
  markOf(text: string): string;
  /** One value that holds the text and its mark, for a list. */
  marked(sql: string): string;
  markedOf(text: string): string;
}

export const digestMarks: Marks = {
  mark(sql) {
    const text = `CONVERT(${sql} USING utf8mb4)`;
    const hasNone = `LENGTH(CONVERT(${text} USING utf16)) = 2 * CHAR_LENGTH(${text})`;
    const wide = `REGEXP_REPLACE(${text} COLLATE utf8mb4_bin, ${NARROW_SQL}, '')`;
    return `CASE WHEN ${hasNone} THEN '' WHEN CHAR_LENGTH(${text}) > ${MAX_SEARCHED} THEN SHA2(${text}, 256) ELSE SHA2(${wide}, 256) END`;
  },
  markOf(text) {
    const wide = text.match(WIDE);
    if (!wide) return '';
    return digest(text.length - wide.length > MAX_SEARCHED ? text : wide.join(''));
  },
  marked: (sql) => `CONCAT(${digestMarks.mark(sql)}, ':', ${sql})`,
  markedOf: (text) => `${digestMarks.markOf(text)}:${text}`,
};

const recollated = (sql: string) => `CONVERT(${sql} USING utf8mb4) COLLATE utf8mb4_unicode_520_ci`;
const same = (text: string) => text;

/** MySQL 5.7 has no REGEXP_REPLACE, so there a collation that knows these characters decides. */
export const collationMarks: Marks = { mark: recollated, markOf: same, marked: recollated, markedOf: same };
