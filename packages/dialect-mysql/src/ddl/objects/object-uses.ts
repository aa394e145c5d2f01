import {
  type Dependency,
  isSymbol,
  isWord,
  type LiveTable,
  nameOfTable,
  selectsAll,
  type Token,
} from '@rerio/core/dialect';
import { isName } from '../syntax.js';
import { type Listed, nameOfListed } from './stored-objects.js';

const BEFORE_TABLE = [
  'FROM',
  'JOIN',
  'STRAIGHT_JOIN',
  'INTO',
  'UPDATE',
  'INSERT',
  'REPLACE',
  'IGNORE',
  'TABLE',
  'TRUNCATE',
];
const AFTER_TABLES = [
  'WHERE',
  'SET',
  'SELECT',
  'GROUP',
  'ORDER',
  'HAVING',
  'LIMIT',
  'VALUES',
  'VALUE',
  'INTO',
  'UNION',
];

/** Finds what an object's text names. Only MySQL 8 keeps such a list itself, and only for views. */
export class UseFinder {
  readonly #tables = new Map<string, LiveTable>();
  readonly #objects = new Map<string, Listed>();
  readonly #edges = new Map<Listed, Listed[]>();

  constructor(
    tables: readonly LiveTable[],
    listed: readonly Listed[],
    private readonly current: string,
  ) {
    for (const table of tables) {
      if (table.kind === 'table') this.#tables.set(keyOf('table', table.schema ?? current, table.name), table);
    }
    for (const each of listed) this.#objects.set(keyOf(each.kind, each.database, each.name), each);
  }

  /** Give it the views first: a routine finds what it names only when it runs, so a circle is broken there. */
  usesOf(user: Listed, code: readonly Token[]): Dependency[] {
    const tables = new Set<LiveTable>();
    const objects = new Set([this.#objects.get(keyOf('trigger', user.database, user.follows ?? ''))]);
    const home = user.kind === 'view' ? this.current : user.database;
    // For each open bracket, whether a list of tables is being read.
    const inTables = [false];
    for (const [at, token] of code.entries()) {
      if (isSymbol(token, '('))
        inTables.push(inTables.at(-1)! && !isName(code[at - 1]) ? true : isWord(code[at - 1], ...BEFORE_TABLE));
      else if (isSymbol(token, ')') && inTables.length > 1) inTables.pop();
      else if (isWord(token, 'FROM', 'UPDATE')) inTables[inTables.length - 1] = !isWord(code[at - 1], 'KEY');
      else if (isWord(token, ...AFTER_TABLES) || isSymbol(token, ';')) inTables[inTables.length - 1] = false;
      if (!isName(token) || isSymbol(code[at + 1], '.')) continue;
      const isQualified = isSymbol(code[at - 1], '.');
      const before = code[at - (isQualified ? 3 : 1)];
      const key = (kind: string) => keyOf(kind, isQualified ? (code[at - 2]?.value ?? '') : home, token.value);
      if (isWord(before, ...BEFORE_TABLE) || (inTables.at(-1) && /^[,(]$/.test(before?.text ?? ''))) {
        const table = this.#tables.get(key('table'));
        if (table) tables.add(table);
        objects.add(this.#objects.get(key('view')));
      }
      if (isWord(before, 'CALL')) objects.add(this.#objects.get(key('procedure')));
      else if (isSymbol(code[at + 1], '(')) objects.add(this.#objects.get(key('function')));
      if (isWord(before, 'FOR') || isWord(code[at - (isQualified ? 4 : 2)], 'NEXTVAL', 'LASTVAL', 'SETVAL'))
        objects.add(this.#objects.get(key('sequence')));
    }
    const own = user.table === undefined ? undefined : this.#tables.get(keyOf('table', user.database, user.table));
    const needed = [...objects].filter((each) => each !== undefined && !this.#reaches(each, user)) as Listed[];
    this.#edges.set(user, needed);
    const names = new Set(code.filter(isName).map(({ value }) => value.toLowerCase()));
    const ofTables = [...new Set([...(own ? [own] : []), ...tables])].flatMap((table): Dependency[] => {
      const columns = table.columns.map(({ name }) => name).filter((name) => names.has(name.toLowerCase()));
      if (columns.length > 0 && !selectsAll(code)) return [{ table: nameOfTable(table), columns }];
      return table === own ? [] : [{ table: nameOfTable(table) }];
    });
    return [...ofTables, ...needed.map((each) => nameOfListed(each, this.current))];
  }

  #reaches(from: Listed, to: Listed): boolean {
    const seen = new Set([from]);
    for (const each of seen) for (const next of this.#edges.get(each) ?? []) seen.add(next);
    return seen.has(to);
  }
}

/** The names of routines have no case. */
function keyOf(kind: string, database: string, name: string): string {
  return [kind, database, kind === 'function' || kind === 'procedure' ? name.toLowerCase() : name].join('\0');
}
