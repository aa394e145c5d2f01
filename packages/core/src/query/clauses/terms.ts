import { identityOf } from '../../field/stored-value.js';
import type { Term } from '../../sql/terms/term.js';

export function sameTerm(one: Term, other: Term): boolean {
  if (one === other) return true;
  if (one.op !== other.op || one.tag !== other.tag || one.args.length !== other.args.length) return false;
  if (one.op === 'value' || one.op === 'list') return identityOf(one.detail) === identityOf(other.detail);
  if (one.op === 'subquery') return one.detail === other.detail;
  return one.args.every((arg, index) => sameTerm(arg, other.args[index]!));
}

export function isAmong(term: Term, terms: readonly Term[]): boolean {
  return terms.some((other) => sameTerm(term, other));
}

/** The term's arguments belong to rows of another table. */
export function opensScope({ op }: Term): boolean {
  return op === 'related' || op === 'relatedCount';
}

/** What a cursor knows a term by. It is the same in every process and release, so it holds names alone. */
export function namesIn(term: Term): unknown[] {
  if (term.op === 'value') return [identityOf(term.detail)].map(String);
  if (term.op === 'subquery') return [...(term.detail.signature ?? [])];
  if (term.op === 'call')
    return [term.detail.name, ...Object.values(term.detail.options), ...term.args.flatMap(namesIn)];
  if (term.op !== 'field') return term.args.flatMap(namesIn);
  const { via, name } = term.detail;
  return [[...via.map((hop) => hop.name), name].join('.')];
}
