import type { Query } from '@rerio/core/dialect';
import { isAtLeast, parseVersion } from '../server.js';

/** What differs in DDL between MySQL 5.7, MySQL 8 and MariaDB. */
export interface Features {
  /** For messages, such as `MySQL 5.7`. */
  readonly server: string;
  readonly mariadb: boolean;
  /** As in `MysqlServer`. */
  readonly version: number;
  /** Older servers parse them, and then ignore them. */
  readonly checks: boolean;
  /** Without it, a check is dropped by DROP CHECK. */
  readonly dropConstraint: boolean;
  readonly descendingIndexes: boolean;
  /** Also any default on a text, blob or JSON column. */
  readonly expressionDefaults: boolean;
  /** An index on an expression. */
  readonly expressionKeys: boolean;
  /** The word that hides an index from the optimiser. */
  readonly invisibleIndex: 'INVISIBLE' | 'IGNORED' | undefined;
  /** The action of a foreign key that names none. */
  readonly unsaidAction: 'restrict' | 'no action';
  readonly sequences: boolean;
  readonly renameColumn: boolean;
  readonly renameIndex: boolean;
  readonly jsonTable: boolean;
  /** A unique index on more bytes than a key can hold. */
  readonly longUniqueIndexes: boolean;
  /** Two tables may each have a check of one name. */
  readonly checkNamesPerTable: boolean;
  readonly foreignKeyNamesPerTable: boolean;
  /** ON DELETE CASCADE on a column that a generated column uses. */
  readonly cascadesUnderGenerated: boolean;
}

/** For plans with no connection, in SQL that both MySQL 8 and MariaDB take wherever both can do the thing at all. */
export const CURRENT_SERVER: Features = {
  server: 'MySQL',
  mariadb: false,
  version: 80_036,
  checks: true,
  dropConstraint: true,
  descendingIndexes: true,
  expressionDefaults: true,
  expressionKeys: true,
  invisibleIndex: 'INVISIBLE',
  unsaidAction: 'no action',
  sequences: true,
  renameColumn: true,
  renameIndex: true,
  jsonTable: true,
  longUniqueIndexes: true,
  checkNamesPerTable: true,
  foreignKeyNamesPerTable: true,
  cascadesUnderGenerated: true,
};

export async function readFeatures(query: Query): Promise<Features> {
  const text = String((await query('SELECT VERSION()'))[0]![0]);
  const server = parseVersion(text);
  const { mariadb, version } = server;
  const since = (mysql: number, maria: number) => isAtLeast(server, mysql, maria);
  return {
    server: `${mariadb ? 'MariaDB' : 'MySQL'} ${Math.floor(version / 10_000)}.${Math.floor(version / 100) % 100}`,
    mariadb,
    version,
    checks: since(80_016, 100_201),
    dropConstraint: since(80_019, 100_201),
    descendingIndexes: since(80_000, 100_801),
    expressionDefaults: since(80_013, 100_201),
    expressionKeys: since(80_013, Infinity),
    invisibleIndex: since(80_000, 100_600) ? (mariadb ? 'IGNORED' : 'INVISIBLE') : undefined,
    unsaidAction: since(80_000, Infinity) ? 'no action' : 'restrict',
    sequences: since(Infinity, 100_300),
    renameColumn: since(80_000, 100_502),
    renameIndex: since(50_700, 100_502),
    jsonTable: since(80_004, 100_600),
    longUniqueIndexes: since(Infinity, 100_403),
    checkNamesPerTable: mariadb,
    foreignKeyNamesPerTable: mariadb && server.version >= 120100,
    cascadesUnderGenerated: mariadb,
  };
}
