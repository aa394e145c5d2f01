import { parseInstant } from '../../dialect/codecs/temporal.js';
import type { ColumnType } from '../../schema/column-type.js';
import type { Literal, ReferentialAction, SchemaSql, SchemaSqlPart } from '../../schema/table.js';
import { isSymbol, isWord, type Syntax, significant, type Token, tokenize, unwrap } from '../parsing/tokens.js';

/** After these comes a type or a collation, whatever the table's columns are called. */
const BEFORE_OTHER_NAMES = ['AS', 'COLLATE'];
const TYPE_NAME_PARTS = /^(with time|without time|time zone|double precision|character varying|bit varying)$/i;

/** An expression from a catalog, with the table's columns picked out so that it follows their renames. */
export function readExpression(sql: string, columns: readonly string[], syntax: Syntax): SchemaSql {
  const tokens = tokenize(unwrap(sql, syntax), syntax);
  const code = significant(tokens);
  const found = new Map(code.map((token, at) => [token, columnAt(code, at, columns, syntax)]));
  const parts: SchemaSqlPart[] = [];
  for (const token of tokens) {
    const column = found.get(token);
    if (column !== undefined) parts.push({ column });
    else if (typeof parts.at(-1) === 'string') parts.push(`${parts.pop()}${token.text}`);
    else parts.push(token.text);
  }
  return parts;
}

function columnAt(code: readonly Token[], at: number, columns: readonly string[], syntax: Syntax): string | undefined {
  const [previous, token, next] = [code[at - 1], code[at]!, code[at + 1]];
  if (token.kind !== 'name' && (token.kind !== 'word' || !syntax.bareNames)) return undefined;
  if (isSymbol(previous, ':') || isSymbol(previous, '.') || isWord(previous, ...BEFORE_OTHER_NAMES)) return undefined;
  if (isSymbol(next, '(') || isSymbol(next, '.')) return undefined;
  if (token.kind === 'word') {
    const isOtherWord =
      next?.kind === 'string' ||
      isWord(code[at - 2], 'EXTRACT') ||
      TYPE_NAME_PARTS.test(`${previous?.text} ${token.text}`) ||
      (isWord(token, 'END') && code.some((each) => isWord(each, 'CASE')));
    if (isOtherWord) return undefined;
  }
  if (syntax.bareNames === 'exact') return columns.find((name) => name === token.value);
  return columns.find((name) => name.toLowerCase() === token.value.toLowerCase());
}

/** Are two expressions the same tokens? Spaces, comments, quotes, outer brackets and the case of words do not count. */
export function sameTokens(a: string, b: string, syntax: Syntax): boolean {
  const spell = ({ kind, value }: Token) => {
    if (kind === 'name') return ['word', syntax.bareNames === 'exact' ? value : value.toLowerCase()];
    return [kind, kind === 'word' ? value.toLowerCase() : value];
  };
  const read = (sql: string) => JSON.stringify(significant(tokenize(unwrap(sql, syntax), syntax)).map(spell));
  return read(a) === read(b);
}

/** The action that follows ON DELETE or ON UPDATE in a foreign key's outline. */
export function readAction(tokens: readonly Token[], event: 'DELETE' | 'UPDATE'): ReferentialAction | undefined {
  const at = tokens.findIndex((token, position) => isWord(token, event) && isWord(tokens[position - 1], 'ON'));
  if (at < 0) return undefined;
  const length = isWord(tokens[at + 1], 'SET', 'NO') ? 2 : 1;
  const action = tokens.slice(at + 1, at + 1 + length).map((token) => token.text.toLowerCase());
  return action.join(' ') as ReferentialAction;
}

/** A constant from a catalog, without its quotes, as a value of `type`. `undefined` where it is not exactly one. */
export function readLiteral(text: string, type: ColumnType): Literal | undefined {
  switch (type.kind) {
    case 'tinyInt':
    case 'smallInt':
    case 'int':
      return /^-?\d+$/.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) : undefined;
    case 'bigInt':
      return /^-?\d+$/.test(text) ? String(BigInt(text)) : undefined;
    case 'float':
      return /^-?[\d.]+(e[+-]?\d+)?$/i.test(text) && Number.isFinite(Number(text)) ? Number(text) : undefined;
    case 'decimal':
      return readDecimal(text, type.scale);
    case 'boolean':
      return /^(1|t|true)$/i.test(text) ? true : /^(0|f|false)$/i.test(text) ? false : undefined;
    case 'string':
    case 'text':
      return text;
    case 'uuid':
      return /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.test(text) ? text : undefined;
    case 'date':
      return readInstant(`${text} 00:00:00`) && text;
    case 'time':
      return /^([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,6})?$/.test(text)
        ? text.replace(/\.0*$|(?<=\.\d+?)0+$/, '')
        : undefined;
    case 'dateTime':
      return readInstant(text);
    case 'json':
      return readJson(text);
    case 'binary':
    case 'array':
    case 'custom':
      return undefined;
  }
}

function readDecimal(text: string, scale: number): string | undefined {
  const [, sign, whole, fraction = ''] = /^(-?)0*(\d+)(?:\.(\d*?)0*)?$/.exec(text) ?? [];
  if (whole === undefined || fraction.length > scale) return undefined;
  return `${sign}${whole}${scale === 0 ? '' : `.${fraction.padEnd(scale, '0')}`}`;
}

function readInstant(text: string): string | undefined {
  const isExact = /^\d{4}-\d\d-\d\d[ T]\d\d:\d\d:[0-5]\d(\.\d{1,3}0*)?(Z|[+-]\d\d(:\d\d)?)?$/.test(text);
  const time = isExact ? parseInstant(text) : Number.NaN;
  return Number.isNaN(time) ? undefined : new Date(time).toISOString();
}

function readJson(text: string): Literal | undefined {
  // A long number would not come through JavaScript whole, and JSON's null is not SQL's.
  if (/[\d.]{18}/.test(text)) return undefined;
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}
