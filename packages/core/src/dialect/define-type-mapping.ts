import { UnsupportedError } from '../errors.js';
import { exactInstantOf } from '../field/exact-instant.js';
import type { ColumnType, ValueType } from '../schema/column-type.js';
import type { Codec, TypeMapping } from '../sql/type-mapping.js';
import { commonDecoder, declaredType, jsonArrayWriter } from './codecs/common.js';
import { toBuffer, uuidWriter } from './codecs/scalars.js';
import { formatInstant } from './codecs/temporal.js';

/**
 * How an engine stores each kind of value. A kind that is left out is unsupported; `Required<KindMappings>` has the
 * compiler ask for all. A custom column has no `sqlType` here, since its field gives one.
 */
export type KindMappings = {
  readonly [Kind in ColumnType['kind']]?: {
    /**
     * By default, booleans go as 1 and 0, instants as text in UTC, bytes as a Buffer, and arrays as JSON. A UUID
     * follows its column's type, and a custom value its own. The rest pass as they are.
     */
    readonly encoder?: (type: ValueType & { kind: Kind }) => Codec | undefined;
    /** `commonDecoder` by default. */
    readonly decoder?: (type: ValueType & { kind: Kind }) => Codec | undefined;
  } & (Kind extends 'custom'
    ? unknown
    : { readonly sqlType: string | ((type: ColumnType & { kind: Kind }) => string) });
};

/** An entry of the table, as it is seen by a caller that has looked it up by the type's own kind. */
interface KindMapping extends Partial<Pick<TypeMapping, 'encoder' | 'decoder'>> {
  readonly sqlType?: string | TypeMapping['sqlType'];
}

/** A dialect's `TypeMapping`, from its table of kinds. */
export function defineTypeMapping(
  definition: Omit<TypeMapping, 'sqlType' | 'encoder' | 'decoder'> & {
    /** The dialect's name, such as `postgres`. */
    readonly dialect: string;
    /** The engine's name in messages, such as `PostgreSQL`. */
    readonly engine: string;
    readonly kinds: KindMappings;
  },
): TypeMapping {
  const { dialect, engine, kinds, ...rest } = definition;
  const table = kinds as Partial<Record<ColumnType['kind'], KindMapping>>;
  const mapping: TypeMapping = {
    ...rest,
    sqlType(type) {
      const own = table[type.kind]?.sqlType;
      if (own !== undefined) return typeof own === 'string' ? own : own(type);
      const advice = `Add \`${dialect}\` or \`default\` to its \`type\`.`;
      throw new UnsupportedError(`A ${type.kind} field has no SQL type for ${engine}. ${advice}`);
    },
    encoder(type) {
      const own = table[type.kind]?.encoder;
      return own ? own(type) : commonEncoder(type, dialect, mapping);
    },
    decoder: (type) => (table[type.kind]?.decoder ?? commonDecoder)(type),
  };
  return mapping;
}

function commonEncoder(type: ValueType, dialect: string, mapping: TypeMapping): Codec | undefined {
  switch (type.kind) {
    case 'boolean':
      return (value: boolean) => (value ? 1 : 0);
    case 'dateTime':
      return type.as === 'text' ? undefined : (date: Date) => exactInstantOf(date, mapping) ?? formatInstant(date);
    case 'uuid':
      return uuidWriter(declaredType(type, dialect));
    case 'binary':
      return toBuffer;
    case 'array':
      return jsonArrayWriter(type);
    case 'custom':
      return encodeByValue;
    case 'tinyInt':
    case 'smallInt':
    case 'int':
    case 'bigInt':
    case 'float':
    case 'decimal':
    case 'string':
    case 'text':
    case 'date':
    case 'time':
    case 'json':
      return undefined;
  }
}

/** Drivers differ in what they make of an object: one stores "[object Object]", and one spreads it into the SQL. */
function encodeByValue(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return typeof value === 'boolean' ? Number(value) : value;
  if (value instanceof Uint8Array) return toBuffer(value);
  return value instanceof Date ? formatInstant(value) : JSON.stringify(value);
}
