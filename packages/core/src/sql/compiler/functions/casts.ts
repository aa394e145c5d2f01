import { isIntegerType, type ValueType } from '../../../schema/column-type.js';
import type { Spelling } from './spelling.js';

const HEX = '[0-9a-fA-F]';
const LEAP_YEAR = '([0-9]{2}(0[48]|[2468][048]|[13579][26])|(0[48]|[2468][048]|[13579][26])00)';
const YEAR = '([1-9][0-9]{3}|0[1-9][0-9]{2}|00[1-9][0-9]|000[1-9])';
const MONTH_AND_DAY = '((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)';

export const INTEGER_RANGE = 'BETWEEN -9223372036854775808 AND 9223372036854775807';

/** A POSIX regular expression, without anchors, for the texts that `parse` takes for a type. */
export function parsePattern(type: ValueType): string {
  if (type.kind === 'date') return `(${YEAR}-${MONTH_AND_DAY}|${LEAP_YEAR}-02-29)`;
  if (type.kind === 'uuid') return `${HEX}{8}(-${HEX}{4}){3}-${HEX}{12}`;
  return isIntegerType(type) ? '[+-]?[0-9]{1,30}' : '[+-]?[0-9]{1,30}([.][0-9]+)?';
}

/**
 * `parse`, from SQL for whether a text is a value of a type and for that value.
 * @param failure SQL that fails with the message, unless the text is NULL. It has to depend on the text.
 */
export function parseWith(
  read: (text: string, type: ValueType) => readonly [isValid: string, value: string],
  failure: (message: string, text: string) => string,
): Spelling {
  return (call, sql) => {
    const [text = ''] = sql.args(call);
    const type = call.type!;
    const [isValid, value] = read(text, type);
    const message = `cast() met text that is no ${isIntegerType(type) ? 'whole number' : type.kind}. A nullable field gives null for it`;
    const otherwise = call.options.strict ? ` WHEN ${failure(sql.text(message), text)} = 0 THEN NULL` : '';
    return `CASE WHEN ${isValid} THEN ${value}${otherwise} END`;
  };
}

/** The five groups of a UUID, from SQL for its 32 digits. */
export function uuidGroups(digits: string): string[] {
  return ['1, 8', '9, 4', '13, 4', '17, 4', '21, 12'].map((range) => `substr(${digits}, ${range})`);
}
