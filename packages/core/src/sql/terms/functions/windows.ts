import { QueryDefinitionError } from '../../../errors.js';
import { optionsOf } from '../../../util/call-arguments.js';
import type { CallOptions, Frame, WindowFunctionName } from '../../calls.js';
import { hasWindow } from '../aggregation.js';
import { choice } from '../computations.js';
import { SAFE_INTEGER } from '../result-types.js';
import { condition, makeTerm, NO_ARGS, type Term } from '../term.js';
import { inlined, sourceOf, whenSettled, wholeIn } from './call.js';
import { innerKeys, listOf, settledOrder } from './inner-order.js';

const MAX_ROWS = 2 ** 31 - 1;
const WHOLE_PARTITION: Frame = [null, null];

function frameOf(rows: unknown): Frame | undefined {
  if (rows === undefined) return undefined;
  if (!Array.isArray(rows) || rows.length !== 2) {
    throw new QueryDefinitionError('The option rows of over() is [from, to], such as [-2, 0] or [null, 0].');
  }
  const end = (row: unknown) => (row === null ? null : wholeIn(row, -MAX_ROWS, MAX_ROWS, 'Each end of rows'));
  const [from, to] = [end(rows[0]), end(rows[1])];
  if (from === null || to === null || from <= to) return [from, to];
  throw new QueryDefinitionError(`The rows of over() run from ${from} back to ${to}. Give the earlier one first.`);
}

/** An aggregate or a window function, as a window takes it. */
function callIn(term: Term): { call: Term<'window'>['detail']['call']; args: readonly Term[] } {
  if (term.op === 'aggregate' && !term.detail.distinct) return { call: { name: term.detail.name }, args: term.args };
  if (term.op === 'aggregate') {
    throw new QueryDefinitionError('No engine takes distinct in a window. Use a subquery, or denseRank().');
  }
  if (term.op !== 'call' || !term.detail.order) {
    throw new QueryDefinitionError('over() belongs right after an aggregate or a window function.');
  }
  const { name, options, order } = term.detail;
  if (order.length > 1) throw new QueryDefinitionError('In a window, give orderBy to over(), not to stringAgg().');
  return { call: { name, options }, args: term.args.slice(0, term.args.length - order.length) };
}

export function over(given: unknown, options: unknown): Term {
  const { partitionBy, orderBy, rows } = optionsOf(options, ['partitionBy', 'orderBy', 'rows'], 'over()');
  const partitions = listOf(partitionBy).map((item) => sourceOf(item, 'The option partitionBy of over()'));
  const keys = innerKeys(orderBy, 'The option orderBy of over()');
  const frame = frameOf(rows);
  const build = (term: Term, ...rest: Term[]) => {
    const { call: called, args } = callIn(term);
    const { terms, order } = settledOrder(keys, rest.slice(partitions.length));
    const all = [...args, ...rest.slice(0, partitions.length), ...terms];
    if (all.some(hasWindow)) throw new QueryDefinitionError('A window cannot hold another. Use derive() between them.');
    const { name } = called;
    const ranks = name === 'rank' || name === 'denseRank';
    if (ranks && order.length === 0) throw new QueryDefinitionError(`${name}() needs an orderBy in over().`);
    const picks = name === 'firstValue' || name === 'lastValue';
    const folds = term.op === 'aggregate' || name === 'stringAgg';
    const detail = {
      call: called,
      partitions: partitions.length,
      order,
      // As in SQL, the other functions have no frame.
      rows:
        picks || (name === 'stringAgg' && order.length === 0) ? (frame ?? WHOLE_PARTITION) : folds ? frame : undefined,
      breaksTies: !ranks && (term.op !== 'aggregate' || frame !== undefined),
    };
    return makeTerm('window', detail, all, term.type, term.domain);
  };
  return whenSettled(build, [given, ...partitions, ...keys.map(({ term }) => term)]);
}

/** What `over` alone takes. An empty order marks it as a function of many rows. */
function windowCall(name: WindowFunctionName, item?: Term, options: CallOptions = {}): Term {
  const detail = { name, options, order: [] };
  return item
    ? makeTerm('call', detail, [item], item.type, item.domain)
    : makeTerm('call', detail, NO_ARGS, SAFE_INTEGER);
}

/** Gives a function's term for the options of `over`. */
export type OverWindow = (options: unknown) => Term;

export function numbering(name: 'rowNumber' | 'rank' | 'denseRank'): OverWindow {
  return (options) => over(windowCall(name), options);
}

export function ntile(buckets: unknown): OverWindow {
  const count = wholeIn(buckets, 1, MAX_ROWS, 'The buckets of ntile()');
  return (options) => over(windowCall('ntile', undefined, { count }), options);
}

export function valueAt(name: WindowFunctionName, of: unknown, settings?: CallOptions): OverWindow {
  const source = sourceOf(of, `${name}()`);
  return (options) =>
    over(
      whenSettled((item: Term) => windowCall(name, item, settings), [source]),
      options,
    );
}

export function neighbour(name: 'lag' | 'lead', of: unknown, distance: unknown = 1, fallback?: unknown): OverWindow {
  const settings = { count: wholeIn(distance, 0, MAX_ROWS, `The distance of ${name}()`) };
  const found = valueAt(name, of, settings);
  if (fallback === undefined || fallback === null || settings.count === 0) return found;
  // MariaDB's functions take no fallback, and a CASE gives it the type of the value on every engine.
  const exists = valueAt(name, inlined(1), settings);
  return (options) => choice([condition('isNull', [exists(options)])], [fallback, found(options)]);
}

/** A term whose windows do not reach across rows that differ in these keys. */
export function partitionedBy(term: Term, keys: readonly Term[]): Term {
  if (!hasWindow(term)) return term;
  const { op, detail, args, type, domain } = term;
  if (op !== 'window')
    return makeTerm(
      op,
      detail,
      args.map((arg) => partitionedBy(arg, keys)),
      type,
      domain,
    ) as Term;
  const all = args.toSpliced(args.length - detail.order.length, 0, ...keys);
  return makeTerm(op, { ...detail, partitions: detail.partitions + keys.length }, all, type, domain);
}
