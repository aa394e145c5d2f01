import { UnsupportedError } from '../../errors.js';
import type { ValueType } from '../../schema/column-type.js';
import type { SchemaCall, SchemaSql, SchemaSqlPart } from '../../schema/table.js';
import type { CallOptions, FunctionName } from '../../sql/calls.js';
import type { MatchNode, ParameterNode, SqlNode } from '../../sql/nodes.js';
import { literalValue, typeOfLiteral } from './literal-value.js';

function typeOf({ type, sqlType }: Pick<SchemaCall, 'type' | 'sqlType'>): ValueType | undefined {
  return type && sqlType ? { ...type, sqlType } : type;
}

/**
 * A schema's call as the node that a query would have, with the values for its slots.
 * @param spell Writes plain SQL.
 */
export function callNode(root: SchemaCall, spell: (sql: SchemaSql) => string): { node: SqlNode; values: unknown[] } {
  const values: unknown[] = [];

  function nodeOf(part: SchemaSqlPart): SqlNode {
    if (typeof part === 'string' || 'id' in part || 'dialects' in part)
      return { kind: 'template', parts: [spell([part])] };
    const type = typeOf(part);
    if ('column' in part) return { kind: 'column', name: part.column, type, nullable: true };
    if ('call' in part)
      return part.call === 'sql' ? { kind: 'template', parts: [spell(part.args)], type } : called(part, type);
    const { value } = part;
    if (value === null && type?.kind !== 'json') return { kind: 'constant', value };
    if (!type && (typeof value === 'string' || typeof value === 'number')) {
      return { kind: 'call', name: 'literal', args: [], options: { value }, type: typeOfLiteral(value) };
    }
    const own = type ?? typeOfLiteral(value);
    return { kind: 'parameter', slot: values.push(value === null ? 'null' : literalValue(value, own)) - 1, type: own };
  }

  function called({ call, args: parts, options = {} }: SchemaCall, type: ValueType | undefined): SqlNode {
    const args = parts.map(nodeOf);
    const arg = (index: number) => {
      if (index < args.length) return args[index]!;
      throw new UnsupportedError(`the call of ${call} lacks an argument`);
    };
    switch (call) {
      case '=':
      case '<>':
      case '<':
      case '<=':
      case '>':
      case '>=':
        return { kind: 'compare', operator: call, left: arg(0), right: arg(1), type };
      case '+':
      case '-':
      case '*':
      case '/':
        return { kind: 'arithmetic', operator: call, left: arg(0), right: arg(1), type };
      case 'and':
      case 'or':
      case 'coalesce':
        return { kind: call, items: args, type };
      case 'not':
      case 'isNull':
      case 'isNotNull':
        return { kind: call, item: arg(0), type };
      case 'in': {
        const items = args.slice(1).map((right): SqlNode => ({ kind: 'compare', operator: '=', left: arg(0), right }));
        return { kind: 'or', items, type };
      }
      case 'case': {
        const count = args.length >> 1;
        const branches = args.slice(0, count).map((when, index) => ({ when, value: arg(count + index) }));
        return { kind: call, branches, otherwise: args[2 * count], type };
      }
      case 'jsonPath':
        return { kind: call, item: arg(0), path: (options as CallOptions).path ?? [], type: type ?? { kind: 'json' } };
      case 'match': {
        const { mode, ignoreCase } = options as Pick<MatchNode, 'mode' | 'ignoreCase'>;
        return { kind: call, item: arg(0), slot: (arg(1) as ParameterNode).slot, mode, ignoreCase, type };
      }
      default:
        arg(0);
        return { kind: 'call', name: call as FunctionName, args, options, type };
    }
  }

  return { node: nodeOf(root), values };
}
