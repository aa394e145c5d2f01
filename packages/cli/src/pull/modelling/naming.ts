import { singularize } from 'inflection';

/** Words that end in s and are not plurals, or whose singular would name something else. */
const NOT_PLURAL = /(ss|us|is|ics|atlas|bias|lens|gas|goods|^.{0,2}s)$/;
/** The library would also make `metadatum` of `metadata`, so it sees no other word without an s. */
const PLURAL_WITHOUT_S = /(people|children|^(wo)?men|^mice|^feet|^teeth|^geese|^criteria)$/;
/** Plurals that `NOT_PLURAL` would keep, or that the library gets wrong. */
const CORRECTIONS: readonly (readonly [RegExp, string])[] = [
  [/^(id|menu|sku|uri|wiki|emoji|taxi|demographic|metric|topic|tie|pie|base)s$/, '$1'],
  [/(cookie|calorie|zombie|rookie|cache|niche|shoe|valve)s$/, '$1'],
  [/(analys)es$/, '$1is'],
  [/(status|bonus|campus|virus)es$/, '$1'],
];

/** The lower-case words of a name in any style. What an identifier cannot hold only parts them. */
export function wordsOf(name: string): string[] {
  const spaced = name
    .normalize('NFC')
    .replace(/(?<=\p{L})['’](?=\p{L})/gu, '')
    .replace(/([\p{Ll}\p{N}])(\p{Lu})/gu, '$1 $2')
    .replace(/(\p{Lu})(\p{Lu}(?!s(?!\p{Ll}))\p{Ll})/gu, '$1 $2');
  return spaced.toLowerCase().match(/(?:(?![\p{Pc}\p{Cf}])\p{ID_Continue})+/gu) ?? [];
}

export function capitalized(word: string): string {
  return word.replace(/^./u, (first) => first.toUpperCase());
}

export function camelCase(words: readonly string[]): string {
  return words.map((word, at) => (at === 0 ? word : capitalized(word))).join('');
}

/** The words, with `lead` in front where an identifier could not start with them. */
export function startingWell(words: readonly string[], lead: string): readonly string[] {
  return /^\p{ID_Start}/u.test(words[0] ?? '') ? words : [lead, ...words];
}

/** The words with the last in the singular, where it is plainly an English plural. */
export function singular(words: readonly string[]): readonly string[] {
  const last = words.at(-1);
  return last === undefined ? words : [...words.slice(0, -1), singularOf(last)];
}

function singularOf(word: string): string {
  const correction = CORRECTIONS.find(([pattern]) => pattern.test(word));
  if (correction) return word.replace(...correction);
  const isPlural = word.endsWith('s') ? !NOT_PLURAL.test(word) : PLURAL_WITHOUT_S.test(word);
  return isPlural ? singularize(word) : word;
}

/** Files whose names give the same here are one file on macOS or Windows. */
export function caseless(name: string): string {
  return name.normalize('NFKC').toUpperCase().toLowerCase();
}

/** Hands out names, none of them twice. */
export class NamePool {
  readonly #taken = new Set<string>();

  /** @param identity Two names clash where this gives the same for both. */
  constructor(
    reserved: Iterable<string>,
    private readonly identity: (name: string) => string,
  ) {
    for (const name of reserved) this.#taken.add(identity(name));
  }

  isFree(name: string): boolean {
    return !this.#taken.has(this.identity(name));
  }

  /** The first of the names that is free, or else the last with a number. */
  take(...names: string[]): string {
    let name = names.find((each) => this.isFree(each));
    for (let number = 2; name === undefined; number++) {
      if (this.isFree(`${names.at(-1)}${number}`)) name = `${names.at(-1)}${number}`;
    }
    this.#taken.add(this.identity(name));
    return name;
  }
}
