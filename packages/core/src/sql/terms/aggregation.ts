import type { Term } from './term.js';

/** Stands for an aggregate term among the words of a template, so that an OVER after it is seen. */
const AGGREGATE = '\0';
const TOKEN = /--[^\n]*|\/\*[\s\S]*?\*\/|'[^']*'|"[^"]*"|`[^`]*`|(\$\w*\$)[\s\S]*?\1|[\p{L}\p{N}_$]+|\S/gu;
const AGGREGATE_NAME = new RegExp(
  `^(?:${[
    'count|count_big|sum|total|avg|min|max|median|mode|every|any_value|group_concat|listagg|approx_\\w+',
    '\\w+_agg|jsonb?_\\w*agg\\w*|jsonb?_group_\\w+|bool_(?:and|or)|bit_(?:and|or|xor)|percentile_(?:cont|disc)',
    'std|stdevp?|stddev(?:_pop|_samp)?|varp?|variance|(?:co)?var_(?:pop|samp)|corr|regr_\\w+',
  ].join('|')})$`,
);

/** A word, a sign, or what stands between two brackets. */
type TemplateToken = string | TemplateToken[];

/** Whether a term is itself an aggregate. */
export function isAggregate(term: Term): boolean {
  return term.op === 'aggregate' || (term.op === 'call' && term.detail.order !== undefined);
}

/** Whether a term is computed over a window of the query's rows. One in the user's own SQL is not seen. */
export function hasWindow(term: Term): boolean {
  return term.op === 'window' || term.args.some(hasWindow);
}

/** Whether a term folds the query's rows into one. */
export function aggregates(term: Term): boolean {
  switch (term.op) {
    case 'aggregate':
      return true;
    case 'call':
      return isAggregate(term) || term.args.some(aggregates);
    case 'template':
      return templateAggregates(term);
    // Their arguments belong to other rows.
    case 'related':
    case 'relatedCount':
    case 'subquery':
      return false;
    case 'window':
    case 'value':
    case 'list':
    case 'null':
    case 'now':
    case 'field':
    case 'incoming':
    case 'identifier':
    case 'has':
    case 'compare':
    case 'compareSorted':
    case 'arithmetic':
    case 'match':
    case 'and':
    case 'or':
    case 'not':
    case 'notTrue':
    case 'isNull':
    case 'isNotNull':
    case 'inList':
    case 'inKeys':
    case 'inQuery':
    case 'exists':
    case 'case':
    case 'coalesce':
    case 'jsonPath':
    case 'perDialect':
    case 'deferred':
      return term.args.some(aggregates);
  }
}

/** Only its text says what the user's own SQL is. It is read whole, as the engine gets it, however it was pieced together. */
function templateAggregates(template: Term): boolean {
  const dialects = new Set(['default']);
  // Writing the text for one dialect adds the others that the template names.
  for (const dialect of dialects) if (callsAggregate(tokensOf(textOf(template, dialect, dialects)))) return true;
  return false;
}

function textOf(term: Term, dialect: string, dialects: Set<string>): string {
  const inner = (arg: Term | undefined) => (arg ? textOf(arg, dialect, dialects) : '');
  if (term.op === 'template') return term.detail.map((text, index) => text + inner(term.args[index])).join('');
  if (term.op === 'perDialect') {
    for (const name of term.detail) dialects.add(name);
    return inner(term.args[term.detail.indexOf(term.detail.includes(dialect) ? dialect : 'default')]);
  }
  const below = isAggregate(term) && !term.args.some(aggregates) ? '()' : `(${AGGREGATE}())`;
  return aggregates(term) ? AGGREGATE + below : '?';
}

function tokensOf(text: string): TemplateToken[] {
  const open: TemplateToken[][] = [[]];
  for (const [token] of text.toLowerCase().matchAll(TOKEN)) {
    if (token.startsWith('--') || token.startsWith('/*')) continue;
    if (token === '(') {
      const group: TemplateToken[] = [];
      open.at(-1)!.push(group);
      open.push(group);
    } else if (token !== ')') open.at(-1)!.push(token);
    else if (open.length > 1) open.pop();
  }
  return open[0]!;
}

function callsAggregate(whole: TemplateToken[]): boolean {
  const groups = [whole];
  for (const tokens of groups) {
    if (tokens[0] === 'select' || tokens[0] === 'with') continue;
    for (const [index, token] of tokens.entries()) {
      if (typeof token !== 'string') groups.push(token);
      else if (isAggregateCall(token, tokens[index + 1]) && !isWindow(tokens, index + 2)) return true;
    }
  }
  return false;
}

function isAggregateCall(name: string, args: TemplateToken | undefined): boolean {
  if (!Array.isArray(args)) return false;
  // With several arguments, these two compare them within a row.
  if (name === 'min' || name === 'max') return !args.includes(',');
  return name === AGGREGATE || AGGREGATE_NAME.test(name);
}

/** Whether OVER follows a call, maybe after WITHIN GROUP (…) and FILTER (…). */
function isWindow(tokens: TemplateToken[], after: number): boolean {
  let next = after;
  if (tokens[next] === 'within') next += 3;
  if (tokens[next] === 'filter') next += 2;
  return tokens[next] === 'over';
}

export function hasSubquery({ op, args }: Term): boolean {
  return op === 'subquery' || args.some(hasSubquery);
}
