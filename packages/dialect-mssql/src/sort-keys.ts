import {
  isSymbol,
  isWord,
  joinTokens,
  type OrderNode,
  type SqlNode,
  significant,
  someNode,
  splitList,
  tokenize,
  unwrap,
} from '@rerio/core/dialect';
import { SYNTAX } from './syntax.js';

/** Stands for a node in a template's text. No SQL holds it. */
const HOLE = '\0';
const READS_ROWS = new Set([
  'aggregate',
  'subquery',
  'exists',
  'inQuery',
  'rowNumber',
  'window',
  'identifier',
  'incoming',
]);
/** The words that cannot make a value differ between rows. Any other may be a column, or a function such as NEWID. */
const CONSTANT_WORDS = [
  ...'CASE WHEN THEN ELSE END AND OR NOT IS NULL IN LIKE BETWEEN AS COLLATE'.split(' '),
  ...'CAST TRY_CAST COALESCE ISNULL NULLIF IIF CONCAT LOWER UPPER ABS'.split(' '),
];

/**
 * The keys of an order, one for each item of the user's own SQL, with its ASC or DESC taken out. T-SQL has rules for
 * single keys that cannot be kept while they are hidden in text.
 */
export function separateKeys(order: OrderNode): OrderNode[] {
  const parts = flatten(order.item);
  const nodes = parts.filter((part) => typeof part !== 'string');
  const items = splitList(parts.map((part) => (typeof part === 'string' ? part : HOLE)).join(''), SYNTAX);
  return items.map((tokens, index) => {
    const last = significant(tokens).at(-1);
    const direction = isWord(last, 'ASC', 'DESC') ? last : undefined;
    const texts = joinTokens(tokens.filter((token) => token !== direction)).split(HOLE);
    const own = texts.flatMap((text, at) => (at === 0 ? [text] : [nodes.shift()!, text])).filter((part) => part !== '');
    const [first] = own;
    const isSole = own.length === 1 && typeof first !== 'string';
    // A template that is also a group's key has to keep its very text.
    const whole: SqlNode = items.length === 1 && !direction ? order.item : { kind: 'template', parts: own };
    const item = isSole ? first! : whole;
    const descending = isWord(direction, 'DESC');
    return index < items.length - 1
      ? { item, descending }
      : { ...order, item, descending: descending !== order.descending };
  });
}

function flatten(node: SqlNode | string): (SqlNode | string)[] {
  if (typeof node === 'string') return [node];
  if (node.kind === 'template') return node.parts.flatMap(flatten);
  const choice = node.kind === 'perDialect' ? (node.choices.mssql ?? node.choices.default) : undefined;
  return choice ? flatten(choice) : [node];
}

/** Whether a value is sure to be the same in all rows of the query with these tables. */
export function isConstant(root: SqlNode, tables: readonly (string | undefined)[] | undefined): boolean {
  return !someNode(root, (node) => {
    if (node.kind === 'column') return tables?.includes(node.table) ?? true;
    if (node.kind === 'call') return node.name === 'random' || node.orderBy !== undefined;
    if (node.kind === 'template')
      return !isConstantText(node.parts.map((part) => (typeof part === 'string' ? part : HOLE)).join(''));
    return READS_ROWS.has(node.kind);
  });
}

function isConstantText(sql: string): boolean {
  return significant(tokenize(sql, SYNTAX)).every((token, at, tokens) => {
    if (token.kind !== 'word') return token.kind !== 'name';
    const isType = isWord(tokens[at - 1], 'AS', 'COLLATE') || (isWord(token, 'MAX') && isSymbol(tokens[at + 1], ')'));
    return isType || isWord(token, ...CONSTANT_WORDS) || (isWord(token, 'N') && tokens[at + 1]?.kind === 'string');
  });
}

/** In ORDER BY, a bare whole number is the position of a selected column. */
export function isPosition(node: SqlNode): boolean {
  const parts = flatten(node);
  return parts.every((part) => typeof part === 'string') && /^\d+$/.test(parts.join('').trim());
}

/** One spelling for all the ways to write a column, such as `id`, `(book.id)` and `[book].[id]`. */
export function keyIdentity(sql: string, table: string | undefined): string {
  const bare = unwrap(sql, SYNTAX);
  const tokens = significant(tokenize(bare, SYNTAX));
  const isColumn = tokens.every((token, at) => (at % 2 ? isSymbol(token, '.') : ['word', 'name'].includes(token.kind)));
  if (!isColumn) return bare;
  const names = tokens.filter((_, at) => at % 2 === 0).map(({ value }) => value);
  return JSON.stringify([table, ...names].slice(-2)).toLowerCase();
}
