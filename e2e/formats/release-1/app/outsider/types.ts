import {
  type Codec,
  type ColumnType,
  commonDecoder,
  formatInstant,
  jsonArrayWriter,
  numberLiteral,
  type TypeMapping,
  toBuffer,
  UnsupportedError,
  type ValueType,
} from '@rerio/core/dialect';

function sqlType(type: ColumnType): string {
  if (type.kind === 'custom') throw new UnsupportedError('A custom field needs a `default` in its `type`.');
  if (type.kind === 'decimal' && type.precision > 15) throw new UnsupportedError('A decimal has at most 15 digits.');
  if (/^(?:\w+Int|int|boolean)$/.test(type.kind)) return 'integer';
  return { float: 'real', decimal: 'numeric', binary: 'blob' }[type.kind as string] ?? 'text';
}

function encoder(type: ValueType): Codec | undefined {
  if (type.kind === 'array') return jsonArrayWriter(type);
  if (type.kind === 'boolean' || type.kind === 'decimal') return Number;
  if (type.kind === 'binary') return toBuffer;
  return type.kind === 'dateTime' && type.as !== 'text' ? formatInstant : undefined;
}

function literal(value: unknown, type: ValueType): string {
  if (value === null) return 'NULL';
  const stored = encoder(type)?.(value as never) ?? value;
  if (stored instanceof Uint8Array) return `x'${toBuffer(stored).toString('hex')}'`;
  return typeof stored === 'string' ? `'${stored.replaceAll("'", "''")}'` : numberLiteral(stored);
}

export const types: TypeMapping = { sqlType, encoder, decoder: commonDecoder, literal };
