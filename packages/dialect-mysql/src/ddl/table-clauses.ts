import { isSymbol, isWord, joinTokens, outline, significant, splitList, type Token } from '@rerio/core/dialect';
import { codeOf, SYNTAX, spelling, uncommented } from './syntax.js';

/** What follows a table's columns and keys, in its parts. */
export interface TableClauses {
  /** The values as they were written, by the names of the options in capitals. */
  readonly options: ReadonlyMap<string, string>;
  readonly versioned: boolean;
  /** From PARTITION BY on. */
  readonly partitioning?: string;
  /** A key that its columns alone cannot say, such as `PRIMARY KEY (title(20))`. */
  readonly primaryKey?: { readonly columns: readonly string[]; readonly text: string };
}

const SYNONYMS: Readonly<Record<string, string>> = { CHARACTER: 'CHARSET', TABLE_CHECKSUM: 'CHECKSUM' };
const TWO_WORDS = ['DATA', 'INDEX', 'CHARACTER'];

export function parseTableClauses(sql = ''): TableClauses {
  const all = outline(uncommented(sql), SYNTAX);
  const end = all.findIndex((token) => isWord(token, 'PARTITION'));
  const tokens = significant(end < 0 ? all : all.slice(0, end)).filter(
    (token) => !isSymbol(token, '=') && !isSymbol(token, ','),
  );
  const options = new Map<string, string>();
  let versioned = false;
  let primaryKey: TableClauses['primaryKey'];
  while (tokens.length > 0) {
    const first = tokens.shift()!;
    if (isWord(first, 'DEFAULT')) continue;
    if (isWord(first, 'WITH')) versioned = tokens.splice(0, 2).length > 0;
    else if (isWord(first, 'PRIMARY')) primaryKey = takePrimaryKey(tokens);
    else {
      const word = first.value.toUpperCase();
      const second = TWO_WORDS.includes(word) ? ` ${tokens.shift()?.text.toUpperCase()}` : '';
      options.set(SYNONYMS[word] ?? word + second, tokens.shift()?.text ?? '');
    }
  }
  return { options, versioned, primaryKey, partitioning: end < 0 ? undefined : joinTokens(all.slice(end)) };
}

function takePrimaryKey(tokens: Token[]): TableClauses['primaryKey'] {
  let length = 2;
  while (isWord(tokens[length], 'USING', 'COMMENT')) length += 2;
  const own = tokens.splice(0, length);
  return {
    columns: splitList(own[1]?.value ?? '', SYNTAX).map((key) => significant(key)[0]?.value ?? ''),
    text: `PRIMARY ${own.map(({ text }) => text).join(' ')}`,
  };
}

export function engineOf({ options }: TableClauses): string {
  return bare(options.get('ENGINE') ?? 'InnoDB').replace(/^heap$/, 'memory');
}

export function printOptions(options: Iterable<readonly [string, string]>): string {
  return Array.from(options, ([name, value]) => `${name}=${value}`).join(' ');
}

function bare(value: string): string {
  return value.replace(/^['"`]|['"`]$/g, '').toLowerCase();
}

/** The value that takes an option away, where that is not DEFAULT. */
const UNSET: Readonly<Record<string, string>> = {
  ENGINE: 'InnoDB',
  ...Object.fromEntries(
    'MAX_ROWS MIN_ROWS AVG_ROW_LENGTH CHECKSUM DELAY_KEY_WRITE KEY_BLOCK_SIZE AUTOEXTEND_SIZE'
      .split(' ')
      .map((name) => [name, '0']),
  ),
  COMPRESSION: "''",
  CONNECTION: "''",
  ENCRYPTION: "'N'",
  INSERT_METHOD: 'NO',
  TABLESPACE: 'innodb_file_per_table',
  SECONDARY_ENGINE: 'NULL',
};

/** The options that turn one set into the other. AUTO_INCREMENT is only where a counter starts. */
export function changedOptions(before: TableClauses, after: TableClauses): [string, string][] {
  const valueIn = ({ options }: TableClauses, name: string) => options.get(name) ?? UNSET[name] ?? 'DEFAULT';
  return [...new Set([...before.options.keys(), ...after.options.keys()])]
    .filter((name) => name !== 'AUTO_INCREMENT' || after.options.has(name))
    .filter((name) => bare(valueIn(before, name)) !== bare(valueIn(after, name)))
    .map((name) => [name, valueIn(after, name)]);
}

/** Whether a live table is as stated. An option that is not stated is left to it, but for the engine. */
export function meetsClauses(stated: TableClauses, live: TableClauses): boolean {
  const isMet = (name: string) =>
    !stated.options.has(name) || ['AUTO_INCREMENT', 'ENGINE', 'CHARSET', 'COLLATE', 'COMMENT'].includes(name);
  const key = (text = '') => spelling(codeOf(text)).replace(/ using btree| asc\b/g, '');
  return (
    engineOf(stated) === engineOf(live) &&
    stated.versioned === live.versioned &&
    changedOptions(live, stated).every(([name]) => isMet(name)) &&
    (!stated.primaryKey || !live.primaryKey || key(stated.primaryKey.text) === key(live.primaryKey.text)) &&
    samePartitioning(stated.partitioning, live.partitioning)
  );
}

/** The server adds each partition's engine, changes brackets, and works out a bound such as `TO_DAYS('2026-01-01')`. */
function samePartitioning(stated = '', live = ''): boolean {
  const pieces = (sql: string) =>
    spelling(codeOf(sql).filter((token) => !/^[(),=]$/.test(token.text)))
      .replace(/ (storage )?engine \w+| algorithm 2\b| nodegroup \d+/g, '')
      .replace(/(\S+) mod (\S+)/g, '$1 % $2')
      .split(/ (?=partition )/);
  const [wanted, found] = [pieces(stated), pieces(live)];
  const isComputed = (piece: string) => / values (less than|in) (?!maxvalue|null)([a-z]|.* [-+*] )/.test(piece);
  const start = (piece: string) => piece.split(' values ')[0];
  return (
    wanted.length === found.length &&
    wanted.every((piece, at) => (isComputed(piece) ? start(piece) === start(found[at]!) : piece === found[at]))
  );
}
