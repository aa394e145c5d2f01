import { codeOf, spelling } from '../syntax.js';

/** Each option of a sequence, in one spelling, from what follows its name in CREATE SEQUENCE. */
export function sequenceOptions(sql: string) {
  const text = spelling(codeOf(sql)).replace(/- /g, '-').replace(/\bno /g, 'no');
  const number = (name: string) => new RegExp(`\\b${name} (?:(?:by|with|=) )?(-?\\d+)`).exec(text)?.[1];
  const increment = number('increment') ?? '1';
  const falls = increment.startsWith('-');
  const min = number('minvalue') ?? (falls ? '-9223372036854775807' : '1');
  const max = number('maxvalue') ?? (falls ? '-1' : '9223372036854775806');
  return {
    increment: `INCREMENT BY ${increment}`,
    min: `MINVALUE ${min}`,
    max: `MAXVALUE ${max}`,
    start: `START WITH ${number('start') ?? (falls ? max : min)}`,
    cache: `CACHE ${number('cache') ?? (/\bnocache\b/.test(text) ? 0 : 1000)}`,
    cycle: /\bcycle\b/.test(text) ? 'CYCLE' : 'NOCYCLE',
  };
}
