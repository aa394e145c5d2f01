import { QueryDefinitionError } from '../../errors.js';
import { asTerm, makeTerm, type Term } from '../../sql/terms/term.js';
import type { QueryData } from '../query-data.js';

/** The argument of `fromSql`, fit to stand between brackets. */
export function ownSelect({ meta }: QueryData, given: unknown): Term {
  if (meta.definition.derivation)
    throw new QueryDefinitionError(`${meta.name} reads the query that it was derived from, so it takes no fromSql().`);
  const term = asTerm(given);
  if (term?.op !== 'template' && term?.op !== 'perDialect')
    throw new QueryDefinitionError('fromSql() takes an sql`…` template. Wrap trusted text in sql.raw().');
  return term.op === 'template' ? withoutEnding(term) : makeTerm(term.op, term.detail, term.args.map(withoutEnding));
}

/** A statement that was written to stand alone may end in a semicolon, or in a comment that would hide the bracket. */
function withoutEnding(term: Term): Term {
  if (term.op !== 'template') return term;
  const last = term.detail.at(-1)!.trimEnd();
  if (!last.endsWith(';') && !term.detail.some((text) => text.includes('--'))) return term;
  return makeTerm(term.op, term.detail.with(-1, `${last.endsWith(';') ? last.slice(0, -1) : last}\n`), term.args);
}

/** @param action What the rows of a SELECT of the user's own cannot be. */
export function refuseOwnSelect({ meta, source }: Pick<QueryData, 'meta' | 'source'>, action: string): void {
  if (source === undefined || source === meta.definition.derivation?.source) return;
  throw new QueryDefinitionError(
    `The rows of fromSql() cannot be ${action}, since they need not be the table's. Choose them by a filter, as in where(${meta.name}.ID.in(sql\`…\`)).`,
  );
}
