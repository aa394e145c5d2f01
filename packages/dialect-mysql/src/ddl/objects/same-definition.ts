import { isSymbol, isWord, type Syntax, type Token } from '@rerio/core/dialect';
import { canonical } from '../collations.js';
import { codeOf, spelling } from '../syntax.js';
import type { Definition } from './object-text.js';
import { sequenceOptions } from './sequences.js';

// The server keeps the body of a routine, a trigger or an event as it was written, and prints its head in its own way.

type Side = readonly [Definition, Syntax];
/** What two definitions must have in common, by what a message calls it. One that is left out is left to the server. */
type Parts = Readonly<Record<string, string | undefined>>;

const CHARACTERISTIC =
  /^(comment "(\\.|[^"\\])*"|language sql|(not )?deterministic|(contains|no) sql|(reads|modifies) sql data|sql security \w+)( |$)/;
const SYNONYMS: Readonly<Record<string, string>> = {
  integer: 'int',
  bool: 'tinyint',
  boolean: 'tinyint',
  numeric: 'decimal',
  dec: 'decimal',
  fixed: 'decimal',
  real: 'double',
  character: 'char',
  nchar: 'char',
  nvarchar: 'varchar',
  json: 'longtext',
};

/** The name of the first part in which `found` is not as `wanted`. */
export function firstDifference(wanted: Side, found: Side): string | undefined {
  const [needs, has] = [partsOf(wanted), partsOf(found)];
  return Object.keys(needs).find((part) => needs[part] !== undefined && needs[part] !== has[part]);
}

function partsOf([{ kind, modifiers, rest }, syntax]: Side): Parts {
  const code = codeOf(rest, syntax);
  if (kind === 'function' || kind === 'procedure') return routineParts(code);
  if (kind === 'trigger') return triggerParts(code);
  if (kind === 'event') return eventParts(code);
  if (kind === 'sequence') return { 'range or step': Object.values(sequenceOptions(rest)).join(' ') };
  // A literal's character set is printed where it is not the reader's.
  const plain = code.filter((token, at) => !(/^_utf8/.test(token.text) && code[at + 1]?.kind === 'string'));
  return {
    'algorithm or security': spelling(codeOf(modifiers))
      .replace(/algorithm = undefined|sql security definer/g, '')
      .trim(),
    definition: spelling(plain),
  };
}

function routineParts(code: readonly Token[]): Parts {
  const end = afterBrackets(code);
  let text = spelling(code.slice(end));
  const [returns = '', name = '', size = '', words = ''] =
    /^returns (?:national )?(\w+)(?: precision| varying)?( \((?:"(?:\\.|[^"\\])*"|[^)])*\))?((?: (?:(?:un)?signed|zerofill|binary|(?:charset|character set|collate) \w+))*) /.exec(
      text,
    ) ?? [];
  text = text.slice(returns.length);
  const said: string[] = [];
  for (let found = CHARACTERISTIC.exec(text); found; found = CHARACTERISTIC.exec(text)) {
    said.push(found[1]!);
    text = text.slice(found[0].length);
  }
  const usual = ['language sql', 'not deterministic', 'contains sql', 'sql security definer', 'comment ""'];
  const type = SYNONYMS[name] ?? name;
  return {
    'list of parameters': spelling(code.slice(0, end)),
    'type of result': `${returns.includes(' varying') ? 'varchar' : type} ${/unsigned|zerofill/.test(words)}`,
    'size of result':
      /int$|text$|blob$|^year$/.test(type) || size === ''
        ? undefined
        : size.replace(/ , 0 \)$/, ' )').replace(/ \( 0 \)/, '') || undefined,
    'character set of result': canonical(/(?:charset|character set) (\w+)/.exec(words)?.[1]),
    'set of characteristics': said
      .filter((each) => !usual.includes(each))
      .sort()
      .join(' ')
      .replace(/[^\0-\uffff]/gu, '?'),
    body: text,
  };
}

/** The position after the bracket that closes the first. */
function afterBrackets(code: readonly Token[]): number {
  let depth = 0;
  for (const [at, token] of code.entries()) {
    depth += Number(isSymbol(token, '(')) - Number(isSymbol(token, ')'));
    if (depth === 0) return at + 1;
  }
  return code.length;
}

function rowOf(code: readonly Token[]): number {
  return code.findIndex((token, at) => isWord(token, 'ROW') && isWord(code[at - 1], 'EACH'));
}

export function placeOfTrigger(code: readonly Token[]): { follows: boolean; other: string } | undefined {
  const [word, other] = code.slice(rowOf(code) + 1);
  return isWord(word, 'FOLLOWS', 'PRECEDES') ? { follows: isWord(word, 'FOLLOWS'), other: other!.value } : undefined;
}

function triggerParts(code: readonly Token[]): Parts {
  const row = rowOf(code);
  return {
    'time or event': spelling(
      code.slice(
        0,
        code.findIndex((token) => isWord(token, 'ON')),
      ),
    ),
    table: spelling(code.slice(row - 3, row - 2)),
    body: spelling(code.slice(row + (placeOfTrigger(code) ? 3 : 1))),
  };
}

function eventParts(code: readonly Token[]): Parts {
  const start = code.findIndex((token) => isWord(token, 'DO'));
  const head = spelling(code.slice(0, start));
  const comment = / comment (".*")$/.exec(head);
  const rest = head.slice(0, comment?.index);
  const instant = (word: string) => new RegExp(` ${word} "([-\\d]{10} [:\\d]{8})"(?! [-+])`).exec(rest)?.[1];
  return {
    interval: / every "?(\d+)"? ([a-z]+)( |$)/.exec(rest)?.slice(1, 3).join(' '),
    time: instant('at'),
    start: instant('starts'),
    end: instant('ends'),
    // A replica holds the events of its source as disabled, and one that has ended is disabled too.
    state: / (ends|at) /.test(rest) ? undefined : String(/ disable(?! on (slave|replica))/.test(rest)),
    comment: comment?.[1] ?? '""',
    body: spelling(code.slice(start + 1)),
  };
}

/** An event that the server drops once it has run for the last time. */
export function isOnce({ kind, rest }: Definition): boolean {
  const head = kind === 'event' ? spelling(codeOf(rest)).split(' do ')[0]! : '';
  return / (at|ends) /.test(head) && !/ completion preserve/.test(head);
}
