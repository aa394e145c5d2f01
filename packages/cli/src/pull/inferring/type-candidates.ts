import type { TypeMapping, ValueType } from '@rerio/core/dialect';
import { isIntegerType, type LiveColumn } from '@rerio/core/tooling';

/** One way to read a column. It stands as long as it fits every value that is seen. */
export interface TypeCandidate {
  /** `custom` is for values of several types. */
  readonly type: ValueType;
  /** Values are spelled otherwise than Rerio writes them. With `type` on the field, filters allow for that. */
  readonly otherSpelling?: boolean;
  readonly nullItems?: boolean;
  fits(value: unknown): boolean;
}

const OWN_INSTANT = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d+)?$/;
const OWN_DATE = /^\d{4}-\d\d-\d\d$/;
const MIDNIGHT = /^\d{4}-\d\d-\d\d([ T]00:00(:00(\.0+)?)?Z?)?$/;
/** As Unix times, 1998 and 19980704 would both be in 1970. */
const YEAR_OR_DAY_NUMBER = /^[12]\d{3}((0[1-9]|1[0-2])[0-3]\d)?$/;
const LIMITS: Partial<Record<ValueType['kind'], number>> = { tinyInt: 2 ** 7, smallInt: 2 ** 15, int: 2 ** 31 };
const UNSIZED_NUMBER = /^(numeric|number|decimal)$/i;
/** The widest decimal that every engine can declare. */
const PRECISION = 38;
const MAX_SCALE = 30;
const NUMBER: ValueType = { kind: 'bigInt', as: 'number' };
const BOOLEAN: ValueType = { kind: 'boolean' };

export interface CandidateContext {
  readonly types: TypeMapping;
  /** The engine does not hold values to their column's type. */
  readonly loose: boolean;
  /** The column is part of a key or a foreign key. */
  readonly isKey: boolean;
  readonly isView: boolean;
}

/** The kind that the column's declaration alone suggests. */
function declaredCandidate(column: LiveColumn, { isKey, isView }: CandidateContext): ValueType {
  const { type, autoIncrement, unsigned, declaredType } = column;
  if (UNSIZED_NUMBER.test(declaredType)) {
    // Where it is a float, the engine has no exact numbers but whole ones.
    if (type.kind === 'float' && isKey) return { kind: 'int' };
    if (type.kind === 'custom') return { kind: 'decimal', precision: PRECISION, scale: isKey || isView ? 0 : 2 };
  }
  if (type.kind === 'custom') return { kind: 'text' };
  // A counter stays far below 2^53, and so does an unsigned integer of 32 bits.
  return type.kind === 'bigInt' && (autoIncrement || (unsigned && !/big/i.test(declaredType))) ? NUMBER : type;
}

/** The kind for a column in which no value was seen. */
export function unseenCandidate(column: LiveColumn, context: CandidateContext): ValueType {
  if (isFlagByDefault(column)) return BOOLEAN;
  const declared = declaredCandidate(column, context);
  return context.loose && declared.kind === 'int' ? NUMBER : declared;
}

export function isTypeless({ declaredType }: LiveColumn): boolean {
  return /^(any)?$/i.test(declaredType);
}

/** `integer DEFAULT false` is how some tools declare a boolean where the engine has none. */
function isFlagByDefault({ type, declaredDefault = '' }: LiveColumn): boolean {
  return isIntegerType(type) && /^[(\s]*(true|false)[\s)]*$/i.test(declaredDefault);
}

/** The ways to read a column, the best first. The last fits anything. */
export function candidatesOf(column: LiveColumn, context: CandidateContext): TypeCandidate[] {
  const { types, loose, isKey } = context;
  const decoders = new Map<ValueType, ReturnType<TypeMapping['decoder']>>();
  const decoded = (type: ValueType, value: unknown) => {
    if (!decoders.has(type)) decoders.set(type, types.decoder({ ...type, sqlType: column.sqlType }));
    const decode = decoders.get(type);
    try {
      return decode ? decode(value as never) : value;
    } catch {
      return undefined;
    }
  };
  const where = (type: ValueType, fits: TypeCandidate['fits']): TypeCandidate => ({ type, fits });
  const readable = (type: ValueType) => where(type, (value) => decoded(type, value) !== undefined);
  const isText = (value: unknown) => typeof value === 'string';
  const matches = (pattern: RegExp, value: unknown) => typeof value === 'string' && pattern.test(value);

  const sized = (type: ValueType) => {
    const limit = LIMITS[type.kind] ?? 2 ** 53;
    return where(type, (value) => Number.isSafeInteger(value) && Number(value) >= -limit && Number(value) < limit);
  };
  // Past 2^63, a whole number that a loose engine gives is a float.
  const isWhole = (value: unknown) =>
    typeof value === 'bigint' || (Number.isInteger(value) && Math.abs(Number(value)) <= 2 ** 63);
  const integers = [sized({ kind: 'int' }), sized(NUMBER), where({ kind: 'bigInt' }, isWhole)];
  const float = where({ kind: 'float' }, (value) => typeof value === 'number' || typeof value === 'bigint');
  const bytes = where({ kind: 'binary' }, (value) => value instanceof Uint8Array);
  const anything = where({ kind: 'custom' }, () => true);
  const fallbacks = [where({ kind: 'text' }, (value) => !loose || !(value instanceof Uint8Array)), bytes, anything];

  const instant: ValueType = { kind: 'dateTime' };
  const instants = [
    where(instant, (value) => (!loose || matches(OWN_INSTANT, value)) && readable(instant).fits(value)),
    { ...readable(instant), otherSpelling: true },
  ];
  const dayNumbers = where(
    { kind: 'int' },
    (value) => typeof value === 'number' && YEAR_OR_DAY_NUMBER.test(`${value}`),
  );
  const declared = declaredCandidate(column, context);

  if (column.type.kind === 'custom') {
    if (declared.kind === 'decimal') return [...decimalsFrom(declared.scale), ...fallbacks];
    if (isTypeless(column)) return [...integers, float, where({ kind: 'text' }, isText), bytes, anything];
    return [where(declared, (value) => !(value instanceof Uint8Array)), bytes, anything];
  }
  switch (declared.kind) {
    case 'tinyInt':
    case 'smallInt':
    case 'int':
    case 'bigInt': {
      const wider = declared.kind === 'bigInt' ? integers.slice(declared.as ? 1 : 2) : [sized(declared), ...integers];
      const flags = isFlagByDefault(column) ? [where(BOOLEAN, (value) => value === 0 || value === 1)] : [];
      return [...flags, ...wider, float, ...fallbacks];
    }
    case 'boolean': {
      // A 2 or a 'Y' would load as true, and then no filter for true would find it.
      const isFlag = (value: unknown) => typeof value === 'boolean' || value === 0 || value === 1;
      const flag = where(declared, (value) => isFlag(value) || (!loose && value instanceof Uint8Array));
      return [flag, ...(loose ? integers : [sized({ kind: 'tinyInt' }), ...integers]), ...fallbacks];
    }
    case 'float':
      return [...(isKey ? integers : []), float, ...fallbacks];
    case 'date': {
      const isDay = (value: unknown) =>
        typeof value === 'number' ? Number(decoded(instant, value)) % 86_400_000 === 0 : matches(MIDNIGHT, value);
      const own = where(declared, (value) => matches(OWN_DATE, value) && readable(declared).fits(value));
      const other = where(declared, (value) => isDay(value) && readable(declared).fits(value));
      return [own, ...(loose ? [dayNumbers, { ...other, otherSpelling: true }, ...instants] : []), ...fallbacks];
    }
    case 'time': {
      const own = where(declared, (value) => decoded(declared, value) === value);
      const other = { ...readable(declared), otherSpelling: true };
      return [...(loose ? [own, other] : [readable(declared)]), ...fallbacks];
    }
    case 'dateTime':
      return [instants[0]!, dayNumbers, instants[1]!, ...fallbacks];
    case 'json':
      return [where(declared, (value) => !loose || typeof value === 'number' || isJson(value)), ...fallbacks];
    case 'binary':
      return [where(declared, bytes.fits), where({ kind: 'text' }, isText), anything];
    case 'array': {
      const items = (test: (item: unknown) => boolean) => (value: unknown) =>
        !Array.isArray(value) || value.every(test);
      const flat = where(
        declared,
        items((item) => !Array.isArray(item) || declared.of.kind === 'json'),
      );
      const full = where(declared, (value) => flat.fits(value) && items((item) => item !== null)(value));
      return [full, { ...flat, nullItems: true }, ...fallbacks];
    }
    case 'decimal':
    case 'string':
    case 'text':
    case 'uuid':
    case 'custom':
      return [readable(declared), ...fallbacks];
  }
}

/** For a column in which each value has a scale of its own. */
function decimalsFrom(leastScale: number): TypeCandidate[] {
  return Array.from({ length: MAX_SCALE - leastScale + 1 }, (_, step) => {
    const scale = leastScale + step;
    const digits = new RegExp(`^-?\\d{1,${PRECISION - scale}}(\\.\\d{0,${scale}})?$`);
    return { type: { kind: 'decimal', precision: PRECISION, scale }, fits: (value) => digits.test(String(value)) };
  });
}

function isJson(value: unknown): boolean {
  try {
    JSON.parse(value as string);
    return typeof value === 'string';
  } catch {
    return false;
  }
}
