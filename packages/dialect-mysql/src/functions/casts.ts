import {
  type FunctionSpellings,
  INTEGER_RANGE,
  isIntegerType,
  parsePattern,
  parseWith,
  scaleOf,
  uuidGroups,
  type ValueType,
} from '@rerio/core/dialect';

/** Unlike a cast to SIGNED, it does not wrap around. */
const exact = (value: string, type: ValueType | undefined) => `CAST(${value} AS DECIMAL(65, ${scaleOf(type)}))`;

function read(text: string, type: ValueType): [isValid: string, value: string] {
  // `$` alone also matches before a last line break.
  const matches = `CONVERT(CONCAT(${text}, '!') USING utf8mb4) COLLATE utf8mb4_bin REGEXP '^${parsePattern(type)}!$'`;
  if (isIntegerType(type)) return [`${matches} AND ${exact(text, type)} ${INTEGER_RANGE}`, `CAST(${text} AS SIGNED)`];
  if (type.kind === 'uuid') return [matches, `LOWER(${text})`];
  if (type.kind === 'date') return [matches, `CAST(${text} AS DATE)`];
  return [matches, type.kind === 'float' ? `(${text} + 0e0)` : exact(text, type)];
}

export const CASTS = {
  /** Unlike a cast, CONCAT leaves the choice of a collation to a column beside it. */
  toText({ args: [item] }, sql) {
    const { type } = item!;
    const value = sql.value(item!);
    // Without the inner CONCAT, MySQL 8 may take the text that this is joined with for Latin-1.
    if (type?.kind === 'dateTime')
      return `CONCAT(REPLACE(LEFT(CONCAT(CAST(${value} AS DATETIME(6))), 23), ' ', 'T'), 'Z')`;
    if (type?.kind === 'date') return `CONCAT(CAST(${value} AS DATE))`;
    if (type?.kind === 'time') return `TRIM(TRAILING '.' FROM TRIM(TRAILING '0' FROM CAST(${value} AS TIME(6))))`;
    if (type?.kind === 'float') return `CONCAT(${sql.float(item!)})`;
    if (type?.kind === 'decimal' || isIntegerType(type)) return `CONCAT(${exact(value, type)})`;
    if (type?.kind !== 'uuid') return `CONCAT(${value})`;
    // MariaDB stores nothing that depends on whether a `char` column is padded.
    if (!type.sqlType) return `RTRIM(${value})`;
    const digits = `LOWER(IF(LENGTH(${value}) = 16, HEX(${value}), REPLACE(CONVERT(${value} USING utf8mb4), '-', '')))`;
    return `CONCAT(${uuidGroups(digits).join(", '-', ")})`;
  },
  toNumber: ({ args: [item], type }, sql) =>
    type?.kind === 'float' ? sql.float(item!) : exact(sql.value(item!), type),
  parse: parseWith(read, (message, text) => `exp(1000 + LENGTH(CONCAT(${message}, LEFT(${text}, 0))))`),
} satisfies FunctionSpellings;
