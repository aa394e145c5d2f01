import { type Index, UnsupportedError } from '@rerio/core/dialect';
import type { ColumnWriter } from './column-writer.js';

/** Methods that are a kind of index of their own, with no order and no prefixes. */
const KINDS = ['fulltext', 'spatial', 'vector'];
const STRUCTURES = ['btree', 'hash', 'rtree'];
/** `m` and `distance` are those of MariaDB's vector indexes. */
const SETTINGS = ['key_block_size', 'm', 'distance'];
const ONLY = 'or name the dialects that get the index in `only`';

export function isOrdered({ using = '' }: Index): boolean {
  return !KINDS.includes(using.toLowerCase());
}

/** The word before KEY. */
export function kindOfIndex(index: Index): string | undefined {
  const { name, unique, using = 'btree' } = index;
  if (![...KINDS, ...STRUCTURES].includes(using.toLowerCase())) {
    throw new UnsupportedError(
      `MySQL has no ${using} index. Give ${name} the method btree, hash, fulltext or spatial, ${ONLY}`,
    );
  }
  if (isOrdered(index)) return unique ? 'UNIQUE' : undefined;
  if (unique) throw new UnsupportedError(`a ${using} index cannot be unique. List ${name} among the indexes`);
  return using.toUpperCase();
}

/** What follows an index's keys. */
export function indexOptions(writer: ColumnWriter, index: Index): (string | false | undefined)[] {
  const { invisibleIndex, server } = writer.features;
  const settings = Object.entries(index.with ?? {}).map(([given, value]) => {
    const name = given.toLowerCase();
    if (name === 'parser') return `WITH PARSER ${writer.name(String(value))}`;
    if (name === 'invisible' && (invisibleIndex || !value)) return value ? invisibleIndex : undefined;
    if (SETTINGS.includes(name))
      return `${name.toUpperCase()} = ${typeof value === 'string' ? writer.quoted(value) : value}`;
    throw new UnsupportedError(`${server} has no setting ${given} for an index. Take it out of ${index.name}, ${ONLY}`);
  });
  return [
    index.using !== undefined && isOrdered(index) && `USING ${index.using.toUpperCase()}`,
    ...settings,
    writer.ownClauses(index),
    index.comment && `COMMENT ${writer.quoted(index.comment)}`,
  ];
}
