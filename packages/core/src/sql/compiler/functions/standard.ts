import { numberLiteral } from '../../../util/number-literal.js';
import type { CallNode, SqlNode } from '../../nodes.js';
import { type FunctionSpellings, type FunctionWriter, fromArguments, named, type Spelling } from './spelling.js';

/** From here on, a double has no fraction. */
const WHOLE_DOUBLES = 2 ** 52;
/** The double before a half. With the half itself, that double would round up. */
const ALMOST_HALF = '4.9999999999999994e-1';

const isFloat = ({ type }: CallNode) => type?.kind === 'float';
const atLeastZero = (number: string) => `CASE WHEN ${number} > 0 THEN ${number} ELSE 0 END`;

/** `slice`, from SQL for a text's length and for its part at a place from 1. */
export function sliceWith(
  lengthOf: (text: string) => string,
  substring: (text: string, from: string, count?: string) => string,
): Spelling {
  return (call, sql) => {
    const [text = ''] = sql.args(call);
    const { start = 0, end } = call.options;
    const length = lengthOf(text);
    const from = start < 0 ? atLeastZero(`${length} - ${-start}`) : String(start);
    const first = start < 0 ? `${from} + 1` : String(start + 1);
    if (end === undefined) return substring(text, first);
    if (start >= 0 && end >= 0) return substring(text, first, String(Math.max(end - start, 0)));
    return substring(text, first, atLeastZero(`${end < 0 ? `${length} - ${-end}` : end} - ${from}`));
  };
}

/** Engines round doubles each in its own way, but agree on their arithmetic. Adding zero turns -0 into 0. */
function roundFloat(number: string, digits: number): string {
  const [up, down] =
    digits === 0
      ? ['', '']
      : digits > 0
        ? [` * 1e${digits}`, ` / 1e${digits}`]
        : [` / 1e${-digits}`, ` * 1e${-digits}`];
  const rounded = `sign(${number}) * floor(abs(${number})${up} + ${ALMOST_HALF})${down} + 0`;
  return `CASE WHEN abs(${number}) < ${(WHOLE_DOUBLES / 10 ** digits).toExponential()} THEN ${rounded} ELSE ${number} END`;
}

function toWhole(name: string): Spelling {
  return (call, sql) => (isFloat(call) ? `(${name}(${sql.float(call.args[0]!)}) + 0)` : named(name)(call, sql));
}

/** The first argument that is no further in than any after it. */
function extreme(operator: '>=' | '<='): Spelling {
  return ({ args, type }, sql) => {
    const wins = (left: SqlNode, right: SqlNode): SqlNode => {
      const compared: SqlNode = { kind: 'compare', operator, left, right };
      return right.kind === 'parameter' ? compared : { kind: 'or', items: [{ kind: 'isNull', item: right }, compared] };
    };
    const branches = args.slice(0, -1).map((value, index) => {
      const when: SqlNode = { kind: 'and', items: args.slice(index + 1).map((later) => wins(value, later)) };
      return { when, value };
    });
    return sql.value({ kind: 'case', branches, otherwise: args.at(-1), type });
  };
}

function neighbour(name: string): Spelling {
  return (call, sql) => `${name}(${sql.args(call)[0]}, ${call.options.count})${call.over}`;
}

function literal({ options: { value } }: CallNode, sql: FunctionWriter): string {
  if (typeof value === 'string') return sql.text(value);
  return value! < 0 ? `(${numberLiteral(value)})` : numberLiteral(value);
}

/** The functions that standard SQL has. */
export const STANDARD_FUNCTIONS = {
  literal,
  lower: named('lower'),
  upper: named('upper'),
  trim: named('trim'),
  length: named('char_length'),
  slice: sliceWith(
    (text) => `char_length(${text})`,
    (text, from, count) => `substring(${text} FROM ${from}${count === undefined ? '' : ` FOR ${count}`})`,
  ),
  replace: named('replace'),
  concat: fromArguments((...parts) => `(${parts.map((part) => `coalesce(${part}, '')`).join(' || ')})`),
  abs: (call, sql) => `abs(${isFloat(call) ? sql.float(call.args[0]!) : sql.args(call)[0]})`,
  round(call, sql) {
    const { digits = 0 } = call.options;
    return isFloat(call) ? roundFloat(sql.float(call.args[0]!), digits) : `round(${sql.args(call)[0]}, ${digits})`;
  },
  floor: toWhole('floor'),
  ceil: toWhole('ceiling'),
  mod(call, sql) {
    const [dividend, divisor] = isFloat(call) ? call.args.map(sql.float) : sql.args(call);
    if (!isFloat(call)) return `mod(${dividend}, nullif(${divisor}, 0))`;
    const times = `floor(abs(${dividend} / nullif(${divisor}, 0)))`;
    return `(sign(${dividend}) * abs(abs(${dividend}) - ${times} * abs(${divisor})) + 0)`;
  },
  greatest: extreme('>='),
  least: extreme('<='),
  rowNumber: named('row_number'),
  rank: named('rank'),
  denseRank: named('dense_rank'),
  ntile: ({ options, over }) => `ntile(${options.count})${over}`,
  lag: neighbour('lag'),
  lead: neighbour('lead'),
  firstValue: named('first_value'),
  lastValue: named('last_value'),
} satisfies FunctionSpellings;
