import {
  type AggregateNode,
  type Assignment,
  type CallNode,
  type Codec,
  type ColumnNode,
  type CompareNode,
  declaredType,
  type InListNode,
  isIntegerType,
  isStoredAsJson,
  isTextType,
  type SelectNode,
  type SqlNode,
  type StatementNode,
  someNode,
  type ValueType,
  type WindowNode,
} from '@rerio/core/dialect';
import { adjustment, declaredScale, stepMs } from './adjustments.js';
import { ReferenceCompiler } from './reference-compiler.js';
import { bitWidth, isSingle } from './types.js';
import { noteCursorColumns } from './undeclared-members.js';
import { HexList } from './value-list.js';
import { isCollated } from './wide-characters.js';

const GEOMETRY = /^(?:geom|(?:multi)?(?:point|linestring|polygon))/;

/** A boolean in a column of numbers, where any but 0 is read as true. */
function isFlag(type: ValueType | undefined): boolean {
  return type?.kind === 'boolean' && declaredType(type, 'mysql') !== '' && bitWidth(type) !== 1;
}

const isGeometry = ({ type }: SqlNode) => type?.kind === 'binary' && GEOMETRY.test(declaredType(type, 'mysql'));
const asNode = (text: string, type?: ValueType): SqlNode => ({ kind: 'template', parts: [text], type });

/** A column of bytes by its field, which does not say that it is no bit field. */
const mayBeBits = ({ kind, type }: SqlNode) =>
  kind === 'column' && type?.kind === 'binary' && declaredType(type, 'mysql') === '';

/** Whether bytes, or some in a list, could be a bit field's. */
function fitsBits(value: unknown): boolean {
  return value instanceof Uint8Array
    ? value.length > 0 && value.length <= 8
    : Array.isArray(value) && value.some(fitsBits);
}

/** A node whose flags are taken as they are stored. */
function asStored(node: SqlNode): SqlNode {
  if (node.kind === 'case' && node.otherwise) return { ...node, otherwise: asStored(node.otherwise) };
  return node.kind === 'column' && isFlag(node.type) ? { ...node, type: { kind: 'boolean' } } : node;
}

/** The layer for columns that were made elsewhere: it compares and computes their values as their fields read them. */
export class AdoptedCompiler extends ReferenceCompiler {
  #query: SelectNode | undefined;
  /** Inside HAVING and outside an aggregate, the columns that are grouped. */
  #grouped: readonly SqlNode[] = [];

  override compile(node: StatementNode, values?: readonly unknown[]) {
    const plan = super.compile(node, values);
    if (node.kind !== 'select') return plan;
    noteCursorColumns(plan.statement, node, (table, { name, type }) =>
      this.longSort(type)?.prefix
        ? undefined
        : `SHOW COLUMNS FROM ${this.table(table)} WHERE Field = ${this.textLiteral(name)}`,
    );
    return plan;
  }

  override adjustment(type: ValueType): Codec | 'unknown' | undefined {
    return adjustment(type, this.server.mariadb);
  }

  override hasSpellings(type: ValueType): boolean {
    return isFlag(type) || (isStoredAsJson(type) && declaredType(type, 'mysql') !== '');
  }

  override nextVersion(version: SqlNode, now: SqlNode): SqlNode {
    const step = ` + INTERVAL ${stepMs(version.type!) * 1000} MICROSECOND)`;
    return {
      kind: 'template',
      parts: ['GREATEST(CAST(', now, ' AS DATETIME(6)), ', version, step],
      type: version.type,
    };
  }

  protected override column(node: ColumnNode): string {
    const value = isFlag(node.type) ? `(${super.column(node)} <> 0)` : super.column(node);
    // HAVING knows no column that is grouped by an expression. A group has one value of it, which min() gives.
    const isKey = this.#grouped.some(
      (key) => key.kind === 'column' && key.table === node.table && key.name === node.name,
    );
    return isKey && (isFlag(node.type) || isStoredAsJson(node.type) || this.#splitsNulls(node))
      ? `min(${value})`
      : value;
  }

  protected override clause(node: SqlNode): string {
    const query = this.#query;
    return node === query?.having
      ? this.#whileGrouped(query.groupBy ?? [], () => super.clause(node))
      : super.clause(node);
  }

  #whileGrouped(keys: readonly SqlNode[], render: () => string): string {
    const outside = this.#grouped;
    this.#grouped = keys;
    try {
      return render();
    } finally {
      this.#grouped = outside;
    }
  }

  /** The user's own SQL sees the column as it is. */
  protected override fragment(node: SqlNode): string {
    return super.fragment(node.kind === 'column' ? asStored(node) : node);
  }

  /** A row that keeps its value keeps its spelling. */
  protected override assignments(set: readonly Assignment[]): string {
    return super.assignments(
      set.map((one) => (isFlag(one.column.type) ? { ...one, value: asStored(one.value) } : one)),
    );
  }

  /** A loaded decimal has all the decimals of its column, which may be more than its field's. */
  protected override besideColumn(binding: string, type: ValueType | undefined): string {
    if (type?.kind !== 'decimal') return super.besideColumn(binding, type);
    return super.besideColumn(binding, { ...type, scale: Math.max(type.scale, declaredScale(type) ?? 0) });
  }

  /** Beside a number, bits would become bytes. */
  protected override alternative(node: SqlNode, type: ValueType | undefined): string {
    const value = super.alternative(node, type);
    return isIntegerType(node.type) && bitWidth(node.type!) > 0 ? `(${value} + 0)` : value;
  }

  #asBytes(node: SqlNode): SqlNode {
    return isGeometry(node) ? asNode(`CAST(${this.value(node)} AS BINARY)`) : node;
  }

  #bindHex(slot: number): string {
    return this.bindDerived(
      slot,
      'hex',
      { kind: 'text' },
      (bytes: Uint8Array | Uint8Array[]) => new HexList([bytes].flat()),
    );
  }

  protected override inList(node: InListNode): string {
    if (!mayBeBits(node.item) || !this.isRare(node.slot, fitsBits)) return super.inList(node);
    return `${this.value(node.item)} IN (${this.#bindHex(node.slot)})`;
  }

  protected override compare(node: CompareNode): string {
    const { left, right } = node;
    if (
      mayBeBits(left) &&
      right.kind === 'parameter' &&
      right.type?.kind === 'binary' &&
      this.isRare(right.slot, fitsBits)
    )
      return super.compare({ ...node, right: asNode(this.#bindHex(right.slot), left.type) });
    // A single equals only the nearest single, also where a CASE has chosen it.
    if (left.type?.kind === 'float' && isSingle(left.type) && right.kind === 'parameter' && right.type !== left.type) {
      const single = this.bindDerived(right.slot, 'single', left.type, Number);
      return super.compare({ ...node, right: asNode(`${single} + 0e0`, left.type) });
    }
    return super.compare(isGeometry(left) ? { ...node, left: this.#asBytes(left), right: this.#asBytes(right) } : node);
  }

  protected override sortKey(item: SqlNode): string {
    return isGeometry(item) ? `CAST(${super.sortKey(item)} AS BINARY)` : super.sortKey(item);
  }

  /** What is the same for equal JSON values. As text, they would differ by their spacing and the order of their keys. */
  #identity(json: string): string {
    if (!this.server.mariadb) return `CAST(${json} AS JSON)`;
    return `BINARY ${this.server.version >= 100700 ? 'JSON_NORMALIZE' : 'JSON_COMPACT'}(${json})`;
  }

  /** Among sorted rows, MySQL 9.6 takes each NULL of a time for a new value. As numbers, they are equal. */
  #splitsNulls(node: SqlNode): boolean {
    const isNullable = node.kind !== 'column' || node.nullable !== false;
    return node.type?.kind === 'time' && isNullable && this.since(90000, Number.POSITIVE_INFINITY);
  }

  protected override callOverWindow(node: WindowNode): AggregateNode | CallNode {
    const safe = (item: SqlNode) => (this.#splitsNulls(item) ? asNode(`${this.value(item)} + 0`) : item);
    const orderBy = node.orderBy.map((order) => ({ ...order, item: safe(order.item) }));
    return super.callOverWindow({ ...node, partitionBy: node.partitionBy.map(safe), orderBy });
  }

  protected override groupKey(item: SqlNode): string {
    if (this.#splitsNulls(item)) return `(${super.groupKey(item)} + 0)`;
    return isStoredAsJson(item.type) ? this.#identity(super.groupKey(item)) : super.groupKey(item);
  }

  protected override aggregate(node: AggregateNode): string {
    const { distinct, item } = node;
    return this.#whileGrouped([], () => {
      if (!distinct || !item || !isStoredAsJson(item.type)) return super.aggregate(node);
      return super.aggregate({ ...node, item: asNode(this.#identity(this.value(item))) });
    });
  }

  protected override functionCall(node: CallNode): string {
    return node.orderBy ? this.#whileGrouped([], () => super.functionCall(node)) : super.functionCall(node);
  }

  /** Text in a column of bytes would be counted and cut by bytes, and keep its case. */
  protected override functionArgument(node: SqlNode): SqlNode {
    if (!isTextType(node.type) || isCollated(node.type)) return node;
    return asNode(`CONVERT(${this.value(node)} USING utf8mb4) COLLATE utf8mb4_bin`, { kind: 'text' });
  }

  protected override partitionKey(item: SqlNode): string {
    return isStoredAsJson(item.type) ? this.#identity(super.partitionKey(item)) : super.partitionKey(item);
  }

  protected override inQuery(item: SqlNode, query: SelectNode): string {
    if (!isStoredAsJson(item.type)) return super.inQuery(item, query);
    const [before, after] = this.#identity('\n').split('\n');
    const identity = (node: SqlNode): SqlNode => ({ kind: 'template', parts: [before!, node, after!] });
    return super.inQuery(identity(item), { ...query, columns: query.columns.map(identity) });
  }

  protected override select(node: SelectNode, use?: 'result' | 'table' | 'expression'): string {
    const { distinct, groupBy, columns } = node;
    const merges =
      distinct && !groupBy && columns.some((column) => isStoredAsJson(column.type) || this.#splitsNulls(column));
    const groups =
      merges && !someNode(columns, ({ kind }) => kind === 'template' || kind === 'perDialect' || kind === 'window');
    const outside = this.#query;
    this.#query = node;
    try {
      return super.select(groups ? { ...node, distinct: false, groupBy: columns } : node, use);
    } finally {
      this.#query = outside;
    }
  }
}
