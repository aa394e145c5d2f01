import { type Codec, decimalReader, isTextType, type ValueType } from '@rerio/core/dialect';
import { declaredAffinity, takesNumbers } from './affinity.js';
import { isWideDecimal } from './decimal-sql.js';

const NUMBER = /^\s*[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?\s*$/i;

/** The number that a column of this type makes of text that looks like one. */
function asNumber(text: string, type: ValueType): number | bigint {
  const isWhole = declaredAffinity(type) !== 'real' && /^-?\d+$/.test(text);
  return isWhole && BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? BigInt(text) : Number(text);
}

/** See `SqlCompiler.adjustment`. A column that takes numbers would drop zeros from text, and digits from a decimal. */
export function adjustment(type: ValueType): Codec | undefined {
  if (!takesNumbers(type) || !(isTextType(type) || isWideDecimal(type))) return undefined;
  const read = type.kind === 'decimal' ? decimalReader(type.scale) : String;
  return (text: string) => {
    if (!NUMBER.test(text) || read(asNumber(text, type)) === text) return text;
    throw new Error(
      'SQLite would turn it into a number, which does not keep all its digits. Change the column to text',
    );
  };
}
