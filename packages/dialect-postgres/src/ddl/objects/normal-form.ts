import { isSymbol, isWord, significant, type Token, tokenize } from '@rerio/core/dialect';
import { SYNTAX } from '../writer.js';

/** SQL as a list in which spaces, comments, quotes, the case of words and the names of some schemas do not count. */
export function normalForm(sql: string, schemas: readonly (string | undefined)[]): string[] {
  const tokens = significant(tokenize(sql, SYNTAX));
  const spell = ({ kind, value }: Token) =>
    kind === 'word' ? value.toLowerCase() : kind === 'string' ? `'${value}'` : value;
  const isSchema = (at: number) =>
    isSymbol(tokens[at + 1], '.') &&
    at >= 0 &&
    (schemas.includes(spell(tokens[at]!)) || /^pg_temp/.test(tokens[at]!.value));
  const isReplace = (at: number) => isWord(tokens[at], 'OR') && isWord(tokens[at + 1], 'REPLACE');
  const form = tokens
    .filter((_, at) => !isSchema(at) && !isSchema(at - 1) && !isReplace(at) && !isReplace(at - 1))
    .map(spell);
  // Whether a materialised view has been filled is no part of its definition.
  const filling = /(?:^| )(with(?: no)? data)$/.exec(form.slice(-3).join(' '))?.[1];
  return filling ? form.slice(0, -filling.split(' ').length) : form;
}

/** A view keeps the columns that its `*` stood for. So `now` may be `then` with further names in its lists. */
export function hasOnlyMoreColumns(then: readonly string[], now: readonly string[]): boolean {
  const strip = (form: readonly string[]) => form.filter((_, at) => form[at] !== '.' && form[at + 1] !== '.');
  const [old, all] = [strip(then), strip(now)];
  let found = 0;
  for (let at = 0; at < all.length; at++) {
    const isExtra = all[at] === ',' && /^(,|from)$/.test(all[at + 2] ?? '');
    if (all[at] === old[found] && (!isExtra || all[at + 1] === old[found + 1])) found++;
    else if (isExtra) at++;
    else return false;
  }
  return found === old.length;
}

/** Words that the server drops, or spells otherwise. */
const RESPELLED = new Set(
  `if not exists as only inner outer in between and like ilike cast procedure function for each statement all to public
  permissive asc using btree null default language sql volatile called on input security invoker parallel unsafe returns
  is no with without by int int2 int4 int8 bool varchar char decimal float float4 float8 timestamptz timetz serial bigserial
  primary key unique check constraint references options ndistinct dependencies mcv leftarg rightarg`.split(/\s+/),
);

/** Where the server cannot be asked to print a text: does `found` have each of its names and constants? */
export function hasWordsOf(expected: readonly string[], found: readonly string[]): boolean {
  const bare = (word: string) => word.replace(/^'(.*)'$/s, '$1').toLowerCase();
  const present = new Set(found.map(bare));
  return expected.every((word) => !/^[\w']/.test(word) || RESPELLED.has(word) || present.has(bare(word)));
}
