import { UnsupportedError } from '../../errors.js';
import type { ColumnType } from '../../schema/column-type.js';
import type { Literal, SchemaCall, SchemaSql } from '../../schema/table.js';
import type { SqlNode } from '../../sql/nodes.js';
import type { TypeMapping } from '../../sql/type-mapping.js';
import { callNode } from './call-node.js';
import { literalValue, typeOfLiteral } from './literal-value.js';

/** How one dialect writes the parts of an expression. */
interface Speller {
  readonly dialect: string;
  readonly callCompiler: { storedExpression?(node: SqlNode, values: readonly unknown[]): string | undefined };
  name(name: string): string;
  literal(value: Literal, type?: ColumnType): string;
}

export function spellLiteral(types: TypeMapping, value: Literal, given?: ColumnType): string {
  if (value === null) return 'NULL';
  const type = given === undefined || given.kind === 'custom' ? typeOfLiteral(value) : given;
  return types.literal(literalValue(value, type), type);
}

/** A schema's expression as one dialect's SQL. */
export function spellSql(sql: SchemaSql, speller: Speller): string {
  const { dialect } = speller;
  const pieces = sql.map((part) => {
    if (typeof part === 'string') return part;
    if ('column' in part) return speller.name(part.column);
    if ('id' in part) return speller.name(part.id);
    if ('value' in part) return speller.literal(part.value, part.type);
    if ('call' in part) return spellCall(part, speller);
    const own = Object.hasOwn(part.dialects, dialect) ? part.dialects[dialect] : part.dialects.default;
    if (own) return spellSql(own, speller);
    const given = Object.keys(part.dialects).join(', ');
    throw new UnsupportedError(`an expression is given only for ${given}. Add one for ${dialect}, or a default`);
  });
  return pieces.join('');
}

function spellCall(call: SchemaCall, speller: Speller): string {
  const { node, values } = callNode(call, (sql) => spellSql(sql, speller));
  const text = speller.callCompiler.storedExpression?.(node, values);
  if (text !== undefined) return text;
  throw new UnsupportedError(
    `${speller.dialect} needs a subquery for this use of ${call.call}, and a table's definition can hold none. Use an sql template`,
  );
}
