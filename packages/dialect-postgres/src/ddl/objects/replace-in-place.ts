import { isWord, joinTokens, type SchemaObject, sameTokens, splitList, type Token } from '@rerio/core/dialect';
import { allSequenceOptions } from '../counters.js';
import { type PostgresWriter, SYNTAX } from '../writer.js';
import { detach } from './drop-statement.js';
import { commentOf, type Head, headOf, placeOfPartition, spaced } from './statement-head.js';

const same = (a: string, b: string) => sameTokens(a, b, SYNTAX);

/**
 * The statements that turn one text of an object into another, with its data, its privileges and its users left alone.
 * `undefined` where there are none.
 */
export function replaceInPlace(
  writer: PostgresWriter,
  object: SchemaObject,
  before: readonly string[],
  after: readonly string[],
): string[] | undefined {
  const [old = '', ...oldRest] = before;
  const [next = '', ...rest] = after;
  const lacking = (some: readonly string[], among: readonly string[]) =>
    some.filter((each) => !among.some((other) => same(each, other)));
  const gone = lacking(oldRest, rest).map(commentOf);
  const added = lacking(rest, oldRest);
  const cleared = gone.flatMap((comment) => (comment ? [`COMMENT ON ${comment.subject} IS NULL`] : []));
  const onlyComments = gone.every(Boolean) && added.every(commentOf);
  if (onlyComments && same(old, next)) return [...cleared, ...added];
  if (object.kind === 'partition') return movePartition(writer, object, before, after);

  const [from, to] = [headOf(old), headOf(next)];
  if (from?.verb !== 'CREATE' || to?.verb !== 'CREATE' || from.kind !== to.kind || from.name !== to.name)
    return undefined;
  const having = (statements: string[] | undefined, others: readonly string[]) =>
    statements && [...cleared, ...statements, ...others];
  switch (to.kind) {
    case 'function':
    case 'procedure':
      return having(replaceRoutine(from, to), rest);
    case 'view':
      return gone.every(Boolean) ? having(replaceView(from, to), added) : undefined;
    case 'sequence':
      return having(alterSequence(from, to), added);
    case 'domain':
      return having(alterDomain(writer, from, to), rest);
    case 'type':
      return having(addAttributes(from, to), added);
    case 'schema':
      return having([], added);
    default:
      return undefined;
  }
}

/** The words that end a routine's result type. */
const ROUTINE_OPTIONS =
  'LANGUAGE AS BEGIN RETURN IMMUTABLE STABLE VOLATILE STRICT CALLED SECURITY EXTERNAL PARALLEL COST ROWS SET NOT LEAKPROOF WINDOW SUPPORT TRANSFORM RETURNS'.split(
    ' ',
  );

function replaceRoutine(from: Head, to: Head): string[] | undefined {
  const shape = ({ rest }: Head) => {
    const hasResult = isWord(rest[1], 'RETURNS') && !isWord(rest[2], 'NULL');
    return spaced(hasResult ? until(rest, 2, ROUTINE_OPTIONS) : rest.slice(0, 1));
  };
  if (!same(`x ${shape(from)}`, `x ${shape(to)}`)) return undefined;
  return [`CREATE OR REPLACE ${to.kind.toUpperCase()} ${to.parts[1]}${to.parts[2]}`];
}

/** Only where it is sure to keep its columns: all is the same up to the clauses that choose and order its rows. */
function replaceView(from: Head, to: Head): string[] | undefined {
  const [old, next] = [from, to].map(({ rest }) =>
    spaced(until(rest, 0, ['WHERE', 'GROUP', 'HAVING', 'ORDER', 'LIMIT'])),
  );
  const isUnion = [...from.rest, ...to.rest].some((token) => isWord(token, 'UNION', 'INTERSECT', 'EXCEPT'));
  const isPlain = !isUnion && !/\bRECURSIVE\b/i.test(to.parts[0]) && !/(?<!\(\s*)\*/.test(next!);
  return isPlain && same(old!, next!) ? [`CREATE OR REPLACE VIEW ${to.parts[1]}${to.parts[2]}`] : undefined;
}

/** The tokens before the first of `keywords` from `start` on. */
function until(tokens: readonly Token[], start: number, keywords: readonly string[]): readonly Token[] {
  const end = tokens.findIndex((token, at) => at >= start && isWord(token, ...keywords));
  return end < 0 ? tokens : tokens.slice(0, end);
}

/** It keeps its place. */
function alterSequence(from: Head, to: Head): string[] {
  const [was, is] = [from, to].map(({ parts }) => /\bUNLOGGED\b/i.test(parts[0]));
  const alter = `ALTER SEQUENCE ${to.parts[1]}`;
  return [
    `${alter} ${allSequenceOptions(to.parts[2], 'bigint')}`,
    ...(was === is ? [] : [`${alter} SET ${is ? 'UNLOGGED' : 'LOGGED'}`]),
  ];
}

const DOMAIN_CLAUSES = ['DEFAULT', 'CONSTRAINT', 'CHECK', 'NOT', 'NULL'];

function alterDomain(writer: PostgresWriter, from: Head, to: Head): string[] | undefined {
  const baseOf = ({ rest }: Head) => until(rest, 1, DOMAIN_CLAUSES);
  const collationOf = ({ rest }: Head) => rest[rest.findIndex((token) => isWord(token, 'COLLATE')) + 1]?.value;
  if (!same(spaced(baseOf(from)), spaced(baseOf(to))) || collationOf(from) !== collationOf(to)) return undefined;
  const name = to.parts[1];
  const tokens = to.rest.slice(baseOf(to).length);
  const start = tokens.findIndex((token) => isWord(token, 'DEFAULT')) + 1;
  const value = start > 0 && until(tokens, start + 1, ['CONSTRAINT', 'CHECK', 'NOT', 'COLLATE']).slice(start);
  const isRequired = tokens.some((token, at) => isWord(token, 'NOT') && isWord(tokens[at + 1], 'NULL'));
  const checks = tokens.flatMap((token, at) =>
    isWord(token, 'CHECK') ? [spaced(tokens.slice(isWord(tokens[at - 2], 'CONSTRAINT') ? at - 2 : at, at + 2))] : [],
  );
  // The server names those that have no name.
  const dropChecks = writer.block(`DECLARE own name; BEGIN
  FOR own IN SELECT conname FROM pg_constraint WHERE contypid = ${writer.text(name)}::regtype AND contype = 'c' LOOP
    EXECUTE ${writer.text(`ALTER DOMAIN ${name} DROP CONSTRAINT `)} || quote_ident(own);
  END LOOP; END`);
  const actions = [
    value ? `SET DEFAULT ${spaced(value)}` : 'DROP DEFAULT',
    `${isRequired ? 'SET' : 'DROP'} NOT NULL`,
    ...checks.map((check) => `ADD ${check}`),
  ];
  return [dropChecks, ...actions.map((action) => `ALTER DOMAIN ${name} ${action}`)];
}

/** Only at the end of a composite type, since nothing stored is lost that way. */
function addAttributes(from: Head, to: Head): string[] | undefined {
  const [old, next] = [from, to].map(({ rest }) =>
    rest.length === 2 && rest[1]!.kind === 'group' ? splitList(rest[1]!.value, SYNTAX).map(joinTokens) : undefined,
  );
  if (!old || !next || !old.every((each, at) => same(each, next[at] ?? ''))) return undefined;
  return next.slice(old.length).map((attribute) => `ALTER TYPE ${to.parts[1]} ADD ATTRIBUTE ${attribute}`);
}

/** Its rows stay where only its parent or its bound is another. */
function movePartition(
  writer: PostgresWriter,
  object: SchemaObject,
  before: readonly string[],
  after: readonly string[],
) {
  const [from, to] = [placeOfPartition(before), placeOfPartition(after)];
  const name = headOf(after[0] ?? '')?.parts[1];
  if (!from || !to || name === undefined) return undefined;
  const moved = before.join(';').replace(/\s+/g, ' ');
  const withoutPlace = (text: string, { parent }: typeof to) =>
    text
      .replace(
        /\bFOR VALUES\b(\s*(FROM|TO|IN|WITH)\s*\((?:'[^']*'|[^')])*\))+|(?<!SET |DROP )\bDEFAULT\s*(?=;|$)/gi,
        '',
      )
      .replaceAll(` ${parent} `, ' ');
  if (!same(withoutPlace(moved, from), withoutPlace(after.join(';').replace(/\s+/g, ' '), to))) return undefined;
  return [detach(writer, object), `ALTER TABLE ${to.parent} ATTACH PARTITION ${name} ${to.bound}`];
}
