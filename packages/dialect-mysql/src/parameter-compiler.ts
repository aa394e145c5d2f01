import {
  isIntegerType,
  isStoredAsJson,
  isTextType,
  type ParameterNode,
  SqlCompiler,
  type SqlNode,
  type TypeMapping,
  type ValueType,
} from '@rerio/core/dialect';
import { withExactJson } from './exact-json.js';
import { isAtLeast, type MysqlServer } from './server.js';
import { TemplatePosition } from './template-position.js';
import { bitWidth, isSingle } from './types.js';

const TEMPORAL_CASTS: Record<string, string> = { date: 'DATE', time: 'TIME(6)', dateTime: 'DATETIME(6)' };

/**
 * The types of values on their way to and from the server. MySQL 8 gives a placeholder its type from what stands around
 * it, when the statement is prepared, and converts each value to that type without a word. So a placeholder is bare only
 * beside its own column.
 */
export abstract class MysqlParameterCompiler extends SqlCompiler {
  #position: TemplatePosition | undefined;

  constructor(
    types: TypeMapping,
    protected readonly server: MysqlServer,
  ) {
    super(isAtLeast(server, 90600, 0) ? types : withExactJson(types));
  }

  protected since(mysql: number, mariadb: number): boolean {
    return isAtLeast(this.server, mysql, mariadb);
  }

  override quote(name: string): string {
    return `\`${name.replaceAll('`', '``')}\``;
  }

  /** Numbers arrive as text or doubles, and would be compared as doubles. A time might be compared as text. */
  protected override besideColumn(binding: string, type: ValueType | undefined): string {
    if (type?.kind === 'decimal') return `CAST(${binding} AS DECIMAL(65, ${Math.min(type.scale, 30)}))`;
    if (type?.kind === 'time' && this.writesLiterals) return `TIME ${binding}`;
    if (type?.kind === 'time') return `CAST(${this.#asText(binding)} AS TIME(6))`;
    return isWide(type) ? `CAST(${binding} AS DECIMAL(20, 0))` : binding;
  }

  protected override typedParameter({ slot, type }: ParameterNode): string {
    const binding = this.bind(slot, type);
    if (type === undefined || type.kind === 'custom') return binding;
    if (binding === 'NULL' && TEMPORAL_CASTS[type.kind]) return `CAST(NULL AS ${TEMPORAL_CASTS[type.kind]})`;
    // A column of a declared type may hold more than 63 bits.
    if (type.kind === 'decimal' || (isWide(type) && type.sqlType)) return this.besideColumn(binding, type);
    if (isIntegerType(type) || type.kind === 'boolean') return `CAST(${binding} AS SIGNED)`;
    if (type.kind === 'float') return `(${binding} + 0e0)`;
    if (type.kind === 'binary' || (type.kind === 'uuid' && this.#isPacked(type))) return `CAST(${binding} AS BINARY)`;
    const cast = TEMPORAL_CASTS[type.kind];
    // MariaDB stores no cast that might round a fraction of a second.
    if (cast && this.writesLiterals)
      return `${type.kind === 'dateTime' ? 'TIMESTAMP' : type.kind.toUpperCase()} ${binding}`;
    return cast ? `CAST(${this.#asText(binding)} AS ${cast})` : this.#asText(binding);
  }

  #isPacked(type: ValueType): boolean {
    return this.types.encoder(type)?.('00' as never) instanceof Uint8Array;
  }

  /** Unlike a cast, this leaves the choice of a collation to a column beside it. */
  #asText(binding: string): string {
    return this.since(80022, Number.POSITIVE_INFINITY) ? `CONCAT(${binding})` : binding;
  }

  protected override templateParameter(node: ParameterNode): string {
    const { slot, type } = node;
    const { isBranch, isArgument } = this.#position ?? {};
    if (!isBranch && !isArgument) return this.bind(slot, type);
    if (isTextType(type) || isStoredAsJson(type) || type?.kind === 'dateTime')
      return this.#asText(this.bind(slot, type));
    // Some functions take only a bare number, as NTILE does.
    return isBranch || type?.kind === 'binary' ? this.typedParameter(node) : this.bind(slot, type);
  }

  protected override fragment(node: SqlNode): string {
    const outer = this.#position;
    const position = outer ?? new TemplatePosition();
    const isOwnSql = node.kind === 'template' || node.kind === 'perDialect';
    this.#position = isOwnSql || node.kind === 'parameter' ? position : undefined;
    try {
      if (node.kind !== 'template') return super.fragment(node);
      const parts = node.parts.map((part) => {
        if (typeof part !== 'string') return this.fragment(part);
        position.pass(part);
        return part;
      });
      return parts.join('');
    } finally {
      if (!isOwnSql) position.pass('?');
      this.#position = outer;
    }
  }

  /** As text, a FLOAT has six digits. Computed bits come as bytes or as digits, and nothing tells which. */
  protected override resultColumn(node: SqlNode): string {
    const { type } = node;
    if (type?.kind === 'float' && isSingle(type)) return `(${this.value(node)} + 0e0)`;
    return type && node.kind !== 'column' && bitWidth(type) ? `(${this.value(node)} + 0)` : this.value(node);
  }
}

/** Whether its values may be integers that a double cannot hold. */
function isWide(type: ValueType | undefined): boolean {
  return type?.kind === 'bigInt' ? type.as !== 'number' : type?.kind === 'binary' && bitWidth(type) > 0;
}
