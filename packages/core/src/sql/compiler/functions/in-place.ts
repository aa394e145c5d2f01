import { UnsupportedError } from '../../../errors.js';
import { type CallNode, ownNodes, type SqlNode } from '../../nodes.js';
import type { FunctionWriter, Spelling } from './spelling.js';

/** A lone surrogate, which no text of a query can hold. */
const GAP = '\uD800';

/** Whether these hold a window or an aggregate, which inside a subquery would read that one's rows. */
export function spansRows(nodes: readonly SqlNode[]): boolean {
  return ownNodes(nodes).some(
    (node) =>
      node.kind === 'window' || node.kind === 'aggregate' || (node.kind === 'call' && node.name === 'stringAgg'),
  );
}

/** Spells a call with no subquery around its arguments, or refuses it. */
export function spellInPlace(spell: Spelling, call: CallNode, sql: FunctionWriter): string {
  const args = call.args.map(
    (arg, index): SqlNode =>
      arg.kind === 'parameter' ? arg : { kind: 'template', parts: [`${GAP}${index}${GAP}`], type: arg.type },
  );
  const text = spell({ ...call, args }, sql);
  if (text.includes('(SELECT ')) {
    throw new UnsupportedError(
      `On this engine, ${call.name}() takes a subquery, which cannot hold a window or an aggregate. Give that a name with derive() first.`,
    );
  }
  return text
    .split(GAP)
    .map((part, index) => (index % 2 === 0 ? part : sql.value(call.args[Number(part)]!)))
    .join('');
}
