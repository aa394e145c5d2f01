import type { ValueType } from '../../schema/column-type.js';
import type { Literal } from '../../schema/table.js';
import { childrenOf, type ViewDefinition } from '../../schema/view.js';
import type { SelectNode, SqlNode } from '../../sql/nodes.js';
import { BOOLEAN } from '../../sql/terms/term.js';
import { literalValue } from './literal-value.js';

interface Stored {
  readonly kind?: string;
  readonly id?: number;
  readonly value?: Literal;
  readonly type?: ValueType;
  readonly of?: ValueType;
  readonly item?: unknown;
}

/**
 * A view's stored query as nodes, with the values for their slots.
 * @param now The engine's SQL for the current instant.
 */
export function viewQuery({ selects }: ViewDefinition, now: string): [SelectNode[], unknown[]] {
  const values: unknown[] = [];
  const named = new Map<number, Stored>();
  const restored = new Map<number, unknown>();

  function collect(part: unknown): void {
    if (typeof part !== 'object' || part === null) return;
    const { kind, id } = part as Stored;
    if (id !== undefined && kind !== 'same') named.set(id, part);
    for (const [, child] of childrenOf(part)) collect(child);
  }

  function restore(part: unknown): unknown {
    if (typeof part !== 'object' || part === null) return part;
    if (Array.isArray(part)) return part.map(restore);
    const { id } = part as Stored;
    if (id === undefined) return restoreObject(part);
    if (!restored.has(id)) restored.set(id, restoreObject(named.get(id)!));
    return restored.get(id);
  }

  function restoreObject(stored: Stored): object {
    const { kind, value, type, of } = stored;
    if (kind === 'now') return { kind: 'template', parts: [now], type: { kind: 'dateTime' } };
    if (kind === 'parameter') return parameter(value!, type);
    const node = { ...stored, ...Object.fromEntries(childrenOf(stored).map(([key, child]) => [key, restore(child)])) };
    if (kind === 'match') return { ...node, slot: values.push(value) - 1 };
    if (kind !== 'inList') return node;
    // Dialects bind a whole list in ways of their own, which have no literal.
    const equals = (item: Literal) => ({
      kind: 'compare',
      operator: '=',
      left: node.item,
      right: parameter(item, of),
      type: BOOLEAN,
    });
    return { kind: 'or', items: (value as Literal[]).map(equals), type };
  }

  function parameter(literal: Literal, type: ValueType | undefined): SqlNode {
    const value = type ? literalValue(literal, type) : literal;
    return { kind: 'parameter', slot: values.push(type?.as === 'number' ? asNumbers(value) : value) - 1, type };
  }

  collect(selects);
  return [selects.map(restore) as SelectNode[], values];
}

function asNumbers(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(asNumbers);
  return typeof value === 'bigint' ? Number(value) : value;
}
