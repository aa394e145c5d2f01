import type Mysql from 'mysql2';
import type { Answer } from './wire/exchange.js';

/** A statement that the driver has prepared on the server. */
export interface Prepared {
  readonly id: number;
  execute(values: unknown[], callback?: Callback): Mysql.Query;
  close(): void;
}

export type Callback = (error: Mysql.QueryError | null, answer: Answer, fields?: Mysql.FieldPacket[]) => void;

export const UNKNOWN_STATEMENT = 1243;
const NOT_PREPARABLE = 1295;
const TOO_MANY_PARAMETERS = 1390;
export const TOO_MANY_STATEMENTS = 1461;
export const NEEDS_PREPARING_AGAIN = 1615;
/** MySQL converts a text to the character set of a column beside it only once it sees the text. */
const MIXED_COLLATIONS = [1267, 1270, 1271];
export const GOES_AS_TEXT = new Set([TOO_MANY_STATEMENTS, TOO_MANY_PARAMETERS, NOT_PREPARABLE, ...MIXED_COLLATIONS]);
