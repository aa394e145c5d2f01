import type { Row } from '@rerio/core/dialect';

// A record's text holds each column as its type prints it, which is just what the server sends for a column of a
// result. So packed values go through the same decoders, and lose nothing, as they would in JSON.

const QUOTE = 34;
const CLOSE = 41;
const COMMA = 44;
const DOUBLED = /(["\\])\1/g;

/** The rows of a query as one text: `(1,"a b",)(2,c,t)`. */
export function packRows(query: string): string {
  return `array_to_string(ARRAY(SELECT ROW("packed".*)::text FROM (${query}) AS "packed"), '')`;
}

export function unpackRows(packed: unknown): Row[] {
  const text = packed as string;
  const rows: Row[] = [];
  for (let at = 0; at < text.length; at++) {
    const row: Row = [];
    do {
      const start = at + 1;
      at = text.charCodeAt(start) === QUOTE ? endOfQuoted(text, start) : endOfBare(text, start);
      row.push(valueBetween(text, start, at));
    } while (text.charCodeAt(at) === COMMA);
    rows.push(row);
  }
  return rows;
}

function endOfQuoted(text: string, start: number): number {
  let end = start;
  do end = text.indexOf('"', end + 1) + 1;
  while (end > 0 && text.charCodeAt(end) === QUOTE);
  return end || text.length;
}

function endOfBare(text: string, start: number): number {
  let end = start;
  while (end < text.length && text.charCodeAt(end) !== COMMA && text.charCodeAt(end) !== CLOSE) end++;
  return end;
}

/** NULL is nothing, and empty text is quoted. */
function valueBetween(text: string, start: number, end: number): string | null {
  if (start === end) return null;
  return text.charCodeAt(start) === QUOTE
    ? text.slice(start + 1, end - 1).replace(DOUBLED, '$1')
    : text.slice(start, end);
}
