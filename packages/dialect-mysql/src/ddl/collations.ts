/** The character set that a collation belongs to. MariaDB's `uca1400_ai_ci` and its kin name none. */
export function charsetOf(collation: string | undefined): string | undefined {
  return /^(?!uca)[^_]+/.exec(collation ?? '')?.[0];
}

/** Older servers print `utf8` for `utf8mb3`, and all take either. */
export function canonical<T extends string | undefined>(name: T): T {
  return name?.toLowerCase().replace(/^utf8(?=_|$)/, 'utf8mb3') as T;
}

/** What text is stored and compared by. With no collation, it has the usual one of its character set. */
export interface Encoding {
  readonly charset: string;
  readonly collation?: string;
}

export function sameEncoding(a: Encoding, b: Encoding): boolean {
  return canonical(a.charset) === canonical(b.charset) && canonical(a.collation) === canonical(b.collation);
}

/** Whether a column of this SQL type has a character set. */
export function isEncoded(sqlType: string): boolean {
  return /^(\w*char|\w*text|enum|set)\b/i.test(sqlType);
}
