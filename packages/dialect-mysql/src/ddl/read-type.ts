import type { ColumnType } from '@rerio/core/dialect';

type PlainKind = Exclude<ColumnType['kind'], 'decimal' | 'string' | 'array'>;

/** The names of the types that are read as each kind. The first match counts. */
const TYPE_NAMES: Record<PlainKind, RegExp | undefined> = {
  boolean: /^bool(ean)?$/,
  tinyInt: /^tinyint$/,
  smallInt: /^(smallint|year)$/,
  int: /^(mediumint|int(eger)?)$/,
  bigInt: /^bigint$/,
  float: /^(float|double|real)$/,
  text: /text$|^set$/,
  binary: /blob$|^bit$|^geom|^(multi)?(point|linestring|polygon)$/,
  uuid: /^uuid$/,
  date: /^date$/,
  time: /^time$/,
  dateTime: /^(datetime|timestamp)$/,
  json: /^json$/,
  custom: undefined,
};
const PLAIN_KINDS = Object.keys(TYPE_NAMES) as PlainKind[];

/** The types that need a wider kind when they are unsigned. */
const UNSIGNED_KINDS = new Map<string, PlainKind>([
  ['tinyint', 'smallInt'],
  ['smallint', 'int'],
  ['int', 'bigInt'],
  ['integer', 'bigInt'],
]);

export function isUnsigned(declared: string): boolean {
  return /^\w+(\([\d, ]+\))?[a-z ]* unsigned\b/i.test(declared);
}

/** The nearest kind for a type, in any of its spellings. */
export function readType(declared: string): ColumnType {
  const [, name = '', size, scale] =
    /^(\w+)\s*(?:\(\s*(\d+)\s*(?:,\s*(\d+)\s*)?\))?/.exec(declared.toLowerCase()) ?? [];
  if ((name === 'tinyint' && size === '1') || (name === 'bit' && (size ?? '1') === '1')) return { kind: 'boolean' };
  if (/^n?(var)?char$/.test(name) && size !== '0') return { kind: 'string', maxLength: Number(size ?? 1) };
  if (/^(var)?binary$/.test(name) && size !== '0') return { kind: 'binary', maxLength: Number(size ?? 1) };
  if (/^(decimal|numeric)$/.test(name))
    return { kind: 'decimal', precision: Number(size ?? 10), scale: Number(scale ?? 0) };
  if (name === 'enum') return { kind: 'string', maxLength: 255 };
  const wider = isUnsigned(declared) ? UNSIGNED_KINDS.get(name) : undefined;
  return { kind: wider ?? PLAIN_KINDS.find((each) => TYPE_NAMES[each]?.test(name)) ?? 'custom' };
}

/** Without the display width of an integer, which means nothing, and which MySQL 8 no longer prints. */
export function withoutWidth(declared: string): string {
  return /^tinyint\(1\)|zerofill/.test(declared) ? declared : declared.replace(/^(\w*int|year)\(\d+\)/, '$1');
}

/** The widths that a server gives by itself, with a sign and without. */
const USUAL_WIDTHS: Readonly<Record<string, readonly [number, number]>> = {
  tinyint: [4, 3],
  smallint: [6, 5],
  mediumint: [9, 8],
  int: [11, 10],
  bigint: [20, 20],
};

/** Whether someone chose the display width that the server prints for an integer. */
export function hasOwnWidth(declared: string): boolean {
  const [, name = '', width] = /^(\w*int)\((\d+)\)/.exec(withoutWidth(declared) === declared ? '' : declared) ?? [];
  return width !== undefined && Number(width) !== USUAL_WIDTHS[name]?.[isUnsigned(declared) ? 1 : 0];
}
