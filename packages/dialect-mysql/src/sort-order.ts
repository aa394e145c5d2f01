import {
  declaredType,
  forDialect,
  isTextType,
  type SqlNode,
  UnsupportedError,
  type ValueType,
} from '@rerio/core/dialect';

// The server sorts by the first `max_sort_length` bytes of a value's key, and compares whole values. It sorts an enum
// and a set by the places of their members, and compares them as text.

/** At four bytes a character, the usual `max_sort_length` covers this many. */
const USUAL_CHARACTERS = 256;
/** Each row's key takes this much room on MySQL, however short its text is. */
export const SORT_LENGTH = 4096;
const SORTED_CHARACTERS = SORT_LENGTH / 4;
/** MariaDB ends the key of a binary value with its length. */
const SORTED_BYTES = SORT_LENGTH - 96;

function capacityOf(type: ValueType): number {
  const declared = declaredType(type, 'mysql');
  if (declared === '') return ('maxLength' in type ? type.maxLength : undefined) ?? Number.POSITIVE_INFINITY;
  if (/^(?:medium|long)?(?:text|blob)/.test(declared)) return Number.POSITIVE_INFINITY;
  return Number(/^\w*(?:char|binary)[a-z ]*\(\s*(\d+)/.exec(declared)?.[1] ?? 0);
}

/** `undefined` where the usual length covers the type. `prefix` is set where even `SORT_LENGTH` does not. */
export function longSort(type: ValueType | undefined, canRaiseLength: boolean): { prefix?: number } | undefined {
  if (!type || (!isTextType(type) && type.kind !== 'binary')) return undefined;
  const capacity = capacityOf(type);
  if (capacity <= USUAL_CHARACTERS) return undefined;
  const raised = type.kind === 'binary' ? SORTED_BYTES : SORTED_CHARACTERS;
  const prefix = canRaiseLength ? raised : USUAL_CHARACTERS;
  return capacity > prefix ? { prefix } : {};
}

/** A native enum's value as text, which has no place to be sorted by. */
export function memberText(item: SqlNode): SqlNode {
  return { kind: 'template', parts: ['CONCAT(', item, ')'], type: item.type };
}

/** For an enum or a set column: from a value to the number by which it is sorted. */
export function placeOf({ kind, type }: SqlNode): ((value: unknown) => bigint) | undefined {
  return placeIn(kind === 'column' && type ? forDialect(type.sqlType, 'mysql') : undefined);
}

/** A native enum's value; or any enum's in a derived table, where a union makes text of it. */
export function sortsAsText(node: SqlNode): boolean {
  return (
    node.type?.enumerated === true || (node.kind === 'column' && node.computed === true && placeOf(node) !== undefined)
  );
}

export function placeIn(declared: string | undefined): ((value: unknown) => bigint) | undefined {
  const [, name, list] = /^\s*(enum|set)\s*\((.*)\)/is.exec(declared ?? '') ?? [];
  if (!name || !list) return undefined;
  const members = [...list.matchAll(/'((?:[^'\\]|''|\\.)*)'/gs)].map(([, text]) => unquote(text!).replace(/ +$/, ''));
  const indexOf = (member: string) => {
    // The catalog has `?` for a character of four bytes.
    const listed = members.includes(member) ? member : member.replace(/[^\0-\uffff]/gu, '?');
    return BigInt(members.indexOf(listed) === members.lastIndexOf(listed) ? members.indexOf(listed) : -1);
  };
  if (name.toLowerCase() === 'enum')
    return (value) => (value === '' ? indexOf('') : known(indexOf(String(value)))) + 1n;
  return (value) =>
    value === ''
      ? 0n
      : String(value)
          .split(',')
          .reduce((bits, member) => bits | (1n << known(indexOf(member))), 0n);
}

function known(index: bigint): bigint {
  if (index >= 0n) return index;
  throw new UnsupportedError(
    "The cursor holds a member that the field's type does not list. Give the column's whole enum or set as that type, and start again.",
  );
}

const ESCAPES: Record<string, string> = { 0: '\0', n: '\n', r: '\r', t: '\t', Z: '\x1a' };

function unquote(text: string): string {
  return text.replace(/''|\\(.)/gs, (_, escaped?: string) => (escaped ? (ESCAPES[escaped] ?? escaped) : "'"));
}
