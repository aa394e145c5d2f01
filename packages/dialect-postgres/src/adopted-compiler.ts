import {
  type AggregateNode,
  type ArithmeticNode,
  type Assignment,
  type Codec,
  type ColumnNode,
  type CompareNode,
  type FitNode,
  type InListNode,
  isIntegerType,
  isTextType,
  type ParameterNode,
  type SelectNode,
  type SqlNode,
  type ValueType,
} from '@rerio/core/dialect';
import { adjustment, declared, isSingle, stepMs } from './adjustments.js';
import { EnumCompiler } from './enum-compiler.js';
import { bitWidth } from './types.js';

/** Types that have an order, but no min and max. */
const WITHOUT_EXTREMES = /^(?:macaddr8?|bit|varbit|uuid|bytea|tsvector|ltree|\w+range)\b/;

/** A boolean or a whole number in a column of another type, on which the server cannot compute as on those. */
function isRecoded(type: ValueType | undefined): type is ValueType {
  if (type?.kind === 'boolean')
    return /^(?:bit|smallint|integer|bigint|int[248]?|numeric|decimal)\b/.test(declared(type));
  return isIntegerType(type) && bitWidth(type!) > 0;
}

const isJsonText = (type: ValueType | undefined) => declared(type) === 'json' && type?.kind !== 'custom';
const withoutDeclared = (type: ValueType): ValueType => ({ ...type, sqlType: undefined });
const asNode = (text: string, type: ValueType | undefined): SqlNode => ({ kind: 'template', parts: [text], type });

/** The layer for columns that were made elsewhere: it compares and computes their values as their fields read them. */
export class AdoptedCompiler extends EnumCompiler {
  /** Inside a query that merges equal rows, which the `json` type cannot tell. */
  #merging = false;

  override adjustment(type: ValueType): Codec | 'unknown' | undefined {
    return adjustment(type);
  }

  override hasSpellings(type: ValueType): boolean {
    return type.kind === 'boolean' && isRecoded(type) && bitWidth(type) === 0;
  }

  override nextVersion(version: SqlNode, now: SqlNode): SqlNode {
    const step = ` + interval '${stepMs(version.type!)} milliseconds')`;
    return { kind: 'template', parts: ['greatest(', now, ', ', version, step], type: version.type };
  }

  protected override select(node: SelectNode, use?: 'result' | 'table' | 'expression'): string {
    const outside = this.#merging;
    this.#merging ||= Boolean(node.distinct || node.groupBy);
    try {
      return super.select(node, use);
    } finally {
      this.#merging = outside;
    }
  }

  protected override column(node: ColumnNode): string {
    const { type } = node;
    const stored = super.column(node);
    if (isRecoded(type)) return type.kind === 'boolean' ? `(${stored}::integer <> 0)` : `${stored}::bigint`;
    return this.#merging && isJsonText(type) ? `${stored}::jsonb` : stored;
  }

  /** The user's own SQL sees the column as it is. */
  protected override fragment(node: SqlNode): string {
    return node.kind === 'column' && isRecoded(node.type) ? super.column(node) : super.fragment(node);
  }

  protected override typedParameter(node: ParameterNode): string {
    const { slot, type } = node;
    if (this.#merging && isJsonText(type)) return `${this.bind(slot, type)}::jsonb`;
    if (!isRecoded(type)) return super.typedParameter(node);
    const binding = this.bindDerived(slot, 'plain', withoutDeclared(type), (value) => value);
    return `${binding}::${type.kind === 'boolean' ? 'boolean' : 'bigint'}`;
  }

  protected override comparand(node: SqlNode, left: SqlNode): string {
    return isRecoded(node.type) ? this.value(node) : super.comparand(node, left);
  }

  /** `money` mixes with no other number, and a `real` would be widened to digits that it was never given. */
  #plain(node: SqlNode): SqlNode {
    const { type } = node;
    if (type?.kind === 'decimal' && declared(type) === 'money')
      return asNode(`${this.value(node)}::numeric`, withoutDeclared(type));
    if (type?.kind === 'float' && isSingle(type))
      return asNode(`${this.value(node)}::text::float8`, withoutDeclared(type));
    return isJsonText(type) ? asNode(`${this.value(node)}::jsonb`, withoutDeclared(type!)) : node;
  }

  protected override compare(node: CompareNode): string {
    const { left, right } = node;
    const isAlike = declared(left.type) === declared(right.type) && !isJsonText(left.type);
    if (isAlike || !left.type || !right.type) return super.compare(node);
    return super.compare({ ...node, left: this.#plain(left), right: this.#plain(right) });
  }

  protected override inList(node: InListNode): string {
    const { of } = node;
    return super.inList(isRecoded(of) ? { ...node, of: withoutDeclared(of) } : node);
  }

  protected override inQuery(item: SqlNode, query: SelectNode): string {
    const [column] = query.columns;
    const isAlike = declared(item.type) === declared(column!.type) && !isJsonText(item.type);
    if (isAlike) return super.inQuery(item, query);
    const chosen = this.#plain({ kind: 'column', name: 'c0', type: column!.type });
    return `${this.value(this.#plain(item))} IN (SELECT ${this.value(chosen)} FROM (${this.select(query, 'table')}) AS chosen)`;
  }

  protected override alternative(node: SqlNode, type: ValueType | undefined): string {
    return super.alternative(declared(node.type) === declared(type) ? node : this.#plain(node), type);
  }

  protected override toFloat(item: SqlNode): string {
    return super.toFloat(this.#plain(item));
  }

  protected override arithmetic(node: ArithmeticNode): string {
    return super.arithmetic({ ...node, left: this.#plain(node.left), right: this.#plain(node.right) });
  }

  protected override functionArgument(node: SqlNode): SqlNode {
    return super.functionArgument(this.#plain(node));
  }

  protected override partitionKey(item: SqlNode): string {
    return super.partitionKey(this.#plain(item));
  }

  protected override fit(node: FitNode): string {
    return super.fit({ ...node, item: this.#plain(node.item) });
  }

  protected override aggregate(node: AggregateNode): string {
    const { name, item } = node;
    if (item === undefined) return super.aggregate(node);
    if (name !== 'min' && name !== 'max') return super.aggregate({ ...node, item: this.#plain(item) });
    const own = declared(item.type);
    const lacks =
      item.type?.kind === 'uuid' ? own !== '' && own !== 'uuid' : isTextType(item.type) && WITHOUT_EXTREMES.test(own);
    if (!lacks) return super.aggregate(node);
    const value = this.value(item);
    // An aggregate over a window takes no order, but a UUID sorts as its text does.
    if (node.over && item.type?.kind === 'uuid') return `(${name}(${value}::text COLLATE "C")${node.over})::${own}`;
    return `(array_agg(${value} ORDER BY ${value}${name === 'max' ? ' DESC' : ''} NULLS LAST))[1]`;
  }

  protected override assignments(set: readonly Assignment[]): string {
    return super.assignments(
      set.map((assignment) => {
        const { column, value } = assignment;
        const isStored = value.kind === 'parameter' || value.kind === 'incoming';
        if (isStored || !isRecoded(column.type)) return assignment;
        return { column, value: this.storedIn(column, value) };
      }),
    );
  }

  protected override storedIn(column: ColumnNode, value: SqlNode): SqlNode {
    const { type } = column;
    return isRecoded(type) ? asNode(this.#recoded(value, type), type) : super.storedIn(column, value);
  }

  /** A boolean or a whole number in its column's own form. A row that keeps its value keeps its spelling. */
  #recoded(node: SqlNode, type: ValueType): string {
    if (node.kind === 'case') return this.caseOf(node, (value) => this.#recoded(value, type));
    if (node.kind === 'column' && !node.computed && declared(node.type) === declared(type)) return super.column(node);
    const bits = bitWidth(type);
    const number = `(${this.value(node)})::${type.kind === 'boolean' ? 'integer' : 'bigint'}`;
    if (bits === 0) return number;
    // A cast would drop the high bits without a word. The column refuses a longer string.
    const fits = bits < 64 ? `${number} >> ${bits} = 0` : 'true';
    return `CASE WHEN ${fits} THEN ${number}::bit(${bits}) ELSE ${number}::bit(${bits + 64}) END`;
  }
}
