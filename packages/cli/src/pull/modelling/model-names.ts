import type { LiveTable } from '@rerio/core/tooling';
import { camelCase, capitalized, caseless, NamePool, singular, startingWell, wordsOf } from './naming.js';

/** What a class must not hide from the files that import it, and what cannot be the name of its file. */
const RESERVED = (
  'Model Database Index Con Prn Aux Nul Array BigInt Boolean Buffer Date Error Function Infinity Intl JSON Map Math ' +
  'NaN Number Object Omit Partial Pick Promise Proxy Readonly Record Reflect RegExp Required Set String Symbol Uint8Array'
).split(' ');
const DEVICES = [...'123456789'].flatMap((digit) => [`Com${digit}`, `Lpt${digit}`]);
/** A file's name holds 255 bytes, and a character takes up to four. */
const MAX_CHARACTERS = 56;

/** A class name for each table: `order_items` gives `OrderItem`. A schema's name is added where the table's says too little. */
export function modelNames(tables: readonly LiveTable[]): Map<LiveTable, string> {
  const pool = new NamePool([...RESERVED, ...DEVICES], caseless);
  const plain = (table: LiveTable) => className(singular(wordsOf(table.name)));
  const schemasByName = new Map<string, Set<string | undefined>>();
  for (const table of tables) {
    schemasByName.set(plain(table), (schemasByName.get(plain(table)) ?? new Set()).add(table.schema));
  }

  const names = new Map<LiveTable, string>();
  const rank = (table: LiveTable) => (table.kind === 'view' ? 2 : 0) + (plain(table) === spelled(table) ? 0 : 1);
  for (const table of tables.toSorted((a, b) => rank(a) - rank(b))) {
    const isVague =
      schemasByName.get(plain(table))!.size > 1 || (/^[a-z]{1,3}$/i.test(table.name) && table.kind === 'view');
    const name =
      isVague && table.schema !== undefined
        ? className([...wordsOf(table.schema!), ...singular(wordsOf(table.name))])
        : plain(table);
    names.set(table, table.kind === 'view' ? pool.take(name, `${name}View`) : pool.take(name, `${name}Row`));
  }
  return names;
}

export function fileNameOf(modelName: string): string {
  return wordsOf(modelName).join('-');
}

function spelled(table: LiveTable): string {
  return className(wordsOf(table.name));
}

function className(words: readonly string[]): string {
  return [...capitalized(camelCase(startingWell(words, 'table')))].slice(0, MAX_CHARACTERS).join('');
}
