import {
  type AggregateNode,
  type ArithmeticNode,
  type CallNode,
  type CompareNode,
  type FitNode,
  isIntegerType,
  SqlCompiler,
  type SqlNode,
  scaleOf,
  type ValueType,
} from '@rerio/core/dialect';
import { declaredAffinity } from './affinity.js';
import {
  decimalSortKey,
  exactly,
  isWideDecimal,
  limitDigits,
  overflow,
  paddedDigits,
  rescale,
  scaleDouble,
  scaledToNumber,
  scaledToText,
  scaleNumber,
  scaleText,
  wholeOfScaled,
  withinScale,
} from './decimal-sql.js';

const INTEGER_BITS: Record<string, number> = { tinyInt: 8, smallInt: 16, int: 32 };
const ON_SCALED = new Set(['abs', 'round', 'floor', 'ceil', 'mod', 'toNumber', 'parse']);

/** A decimal from a column that was made elsewhere, which may hold any spelling, and decimals past the scale. */
function isAdopted({ type }: SqlNode): boolean {
  return type?.kind === 'decimal' && declaredAffinity(type) !== undefined;
}

/** The layer of the SQLite compiler that keeps numbers exact. */
export abstract class DecimalCompiler extends SqlCompiler {
  /** A decimal that is at hand as a scaled integer, not as text. */
  #isComputed(node: SqlNode): boolean {
    if (node.type?.kind !== 'decimal') return false;
    if (node.kind === 'window') return node.call.kind === 'aggregate' && this.#isComputed(node.call);
    if (node.kind === 'call') return ON_SCALED.has(node.name) && !this.#dropsSign(node);
    if (node.kind === 'aggregate') return node.name === 'sum' || this.#isComputed(node.item!);
    return node.kind === 'arithmetic';
  }

  /** Stored digits need no arithmetic to lose their sign, so there may be any number of them. */
  #dropsSign({ name, args: [item] }: CallNode): boolean {
    return name === 'abs' && isWideDecimal(item!.type) && !this.#isComputed(item!);
  }

  #scaled(node: SqlNode, scale = scaleOf(node.type)): string {
    const own = scaleOf(node.type);
    return rescale(node.type?.kind === 'decimal' ? this.#scaledDecimal(node, own) : this.value(node), own, scale);
  }

  #scaledDecimal(node: SqlNode, scale: number): string {
    if (node.kind === 'arithmetic') {
      if (node.operator === '*') return `(${this.#scaled(node.left)} * ${this.#scaled(node.right)})`;
      return `(${this.#scaled(node.left, scale)} ${node.operator} ${this.#scaled(node.right, scale)})`;
    }
    if (node.kind === 'aggregate')
      return `${node.name}(${node.distinct ? 'DISTINCT ' : ''}${this.#scaled(node.item!)})${node.over ?? ''}`;
    if (node.kind === 'window' && this.#isComputed(node)) return this.#scaled(this.callOverWindow(node));
    if (node.kind === 'call' && this.#isComputed(node)) return this.#scaledCall(node, scale);
    if (node.kind === 'call' && (node.name === 'greatest' || node.name === 'least')) {
      const all = node.args.map((arg) => this.#scaled(arg, scale));
      const present = all.map((own, index) => `coalesce(${own}, ${all.toSpliced(index, 1).join(', ')})`);
      return `${node.name === 'least' ? 'min' : 'max'}(${present.join(', ')})`;
    }
    if (node.kind === 'case') return this.caseOf(node, (value) => this.#scaled(value, scale));
    if (node.kind === 'coalesce') return `coalesce(${node.items.map((item) => this.#scaled(item, scale)).join(', ')})`;
    if (isAdopted(node)) {
      const digits = paddedDigits(this.value(node), scale);
      return withinScale(digits, scale, scaleText(digits, scale));
    }
    return (isWideDecimal(node.type) ? scaleText : scaleNumber)(this.value(node), scale);
  }

  #scaledCall(node: CallNode, scale: number): string {
    const {
      name,
      args: [item, other],
      options: { digits = 0 },
    } = node;
    const own = scaleOf(item!.type);
    if (name === 'abs') return `abs(${this.#scaled(item!)})`;
    if (name === 'round') return rescale(rescale(this.#scaled(item!), own, digits), digits, scale);
    if (name === 'floor' || name === 'ceil') return wholeOfScaled(this.#scaled(item!), own, name);
    // The operator would cut a number that has overflowed down to an integer.
    if (name === 'mod')
      return `(${exactly(this.#scaled(item!, scale))} % nullif(${exactly(this.#scaled(other!, scale))}, 0))`;
    if (name === 'parse') return super.functionCall(node);
    return item!.type?.kind === 'float' ? scaleDouble(this.value(item!), scale) : this.#scaled(item!, scale);
  }

  protected override functionCall(node: CallNode): string {
    const {
      name,
      type,
      args: [item],
    } = node;
    if (this.#isComputed(node)) return scaledToText(this.#scaled(node), scaleOf(type));
    if (this.#dropsSign(node)) return `ltrim(${this.#digits(item!)}, '-')`;
    if (name === 'toText' && item!.type?.kind === 'decimal') return this.#digits(item!);
    if (!isIntegerType(type) || !ON_SCALED.has(name)) return super.functionCall(node);
    if (name === 'mod') return `(${this.value(item!)} % nullif(${this.value(node.args[1]!)}, 0))`;
    return name === 'round' || name === 'toNumber' ? exactly(this.#scaledCall(node, 0)) : super.functionCall(node);
  }

  /** Any exact number as its digits. */
  #digits(node: SqlNode, scale = scaleOf(node.type)): string {
    if (isAdopted(node)) return paddedDigits(this.value(node), scale);
    if (isWideDecimal(node.type) && scale === scaleOf(node.type)) return this.value(node);
    const own = scaleOf(node.type);
    if (!isWideDecimal(node.type) && scale <= own) return scaledToText(this.#scaled(node, scale), scale);
    // The zeros are added as text, since the scaled integer might not hold them.
    const digits = isWideDecimal(node.type) ? this.value(node) : scaledToText(this.#scaled(node), own);
    return `(${digits} || '${own === 0 ? '.' : ''}${'0'.repeat(scale - own)}')`;
  }

  protected toFloat(item: SqlNode): string {
    if (this.#isComputed(item)) return scaledToNumber(this.#scaled(item), scaleOf(item.type));
    return `CAST(${this.value(item)} AS REAL)`;
  }

  protected override arithmetic(node: ArithmeticNode): string {
    return this.#isComputed(node) ? scaledToText(this.#scaled(node), scaleOf(node.type)) : super.arithmetic(node);
  }

  protected override aggregate(node: AggregateNode): string {
    if (this.#isComputed(node)) return scaledToText(this.#scaled(node), scaleOf(node.type));
    if (!isWideDecimal(node.type)) return super.aggregate(node);
    const text = this.value(node.item!);
    const chosen = `${node.name}(${decimalSortKey(text)} || ' ' || ${text})${node.over ?? ''}`;
    return `substr(${chosen}, instr(${chosen}, ' ') + 1)`;
  }

  protected override alternative(node: SqlNode, type: ValueType | undefined): string {
    return isWideDecimal(type) && node.type ? this.#digits(node, scaleOf(type)) : this.value(node);
  }

  protected override compare(node: CompareNode): string {
    const { left, operator, right } = node;
    if (!isWideDecimal(left.type) && !isWideDecimal(right.type)) return super.compare(node);
    const exact = (side: SqlNode) => side.type?.kind === 'decimal' || isIntegerType(side.type);
    if (!exact(left) || !exact(right)) return `${this.toFloat(left)} ${operator} ${this.toFloat(right)}`;
    if (this.#isComputed(left) || this.#isComputed(right)) {
      const scale = Math.max(scaleOf(left.type), scaleOf(right.type));
      return `${exactly(this.#scaled(left, scale))} ${operator} ${exactly(this.#scaled(right, scale))}`;
    }
    // Equal decimals of one scale are equal text, and plain equality can use an index.
    const alike = isWideDecimal(left.type) === isWideDecimal(right.type) && scaleOf(left.type) === scaleOf(right.type);
    if (alike && (operator === '=' || operator === '<>')) return super.compare(node);
    return `${decimalSortKey(this.#digits(left))} ${operator} ${decimalSortKey(this.#digits(right))}`;
  }

  protected override sortKey(item: SqlNode): string {
    if (this.#isComputed(item)) return exactly(this.#scaled(item));
    return isWideDecimal(item.type) ? decimalSortKey(this.value(item)) : super.sortKey(item);
  }

  /** Columns enforce neither a range nor a scale, so the statement does. */
  protected override fit({ item, type }: FitNode): string {
    if (type.kind === 'float') return this.toFloat(item);
    // A row that keeps its value keeps all of it.
    if (item.kind === 'column' && item.type === type) return this.value(item);
    if (item.kind === 'case' && declaredAffinity(type))
      return this.caseOf(item, (value) => this.fit({ kind: 'fit', item: value, type }));
    const scale = scaleOf(type);
    const stored = item.type?.kind === 'decimal' && !this.#isComputed(item);
    if (stored && isWideDecimal(type) && item.type.scale <= scale) return this.#digits(item, scale);
    const exact = item.type?.kind === 'decimal' || isIntegerType(item.type);
    const scaled = exact ? this.#scaled(item, scale) : scaleNumber(this.value(item), scale);
    if (type.kind === 'decimal') {
      const limited = limitDigits(scaled, type.precision);
      return isWideDecimal(type) ? scaledToText(limited, scale) : exactly(scaled, scaledToNumber(limited, scale));
    }
    const bits = type.sqlType === undefined ? INTEGER_BITS[type.kind] : undefined;
    if (bits === undefined) return exactly(scaled);
    const limit = 2 ** (bits - 1);
    return `iif(${scaled} NOT BETWEEN ${-limit} AND ${limit - 1}, ${overflow(scaled)}, ${scaled})`;
  }
}
