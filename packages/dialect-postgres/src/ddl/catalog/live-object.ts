import { type Dependency, type ObjectName, type TableName, words } from '@rerio/core/dialect';
import type { ObjectRow } from './object-query.js';
import { respell, unqualified } from './respell.js';
import { sequenceOptions } from './sequence-options.js';

/** A schema object while it is being read. */
export interface LiveObject {
  readonly name: ObjectName;
  /** The schema that it is counted in. Absent for what belongs to the whole database. */
  readonly home?: string;
  /** The rows of the catalog that it stands for; see `address`. */
  readonly addresses: readonly string[];
  readonly statements: readonly string[];
  /** Its COMMENT statements. */
  readonly comments: string[];
  readonly drop?: string;
  readonly uses: Dependency[];
  readonly details?: ObjectRow['details'];
}

/** How `pg_depend` tells one thing from all others. */
export function address(catalog: string, oid: number): string {
  return `${catalog} ${oid}`;
}

/** The keyword after which the server's printer puts a schema's name, needed or not. */
const QUALIFIED_AFTER: Readonly<Record<string, string>> = {
  function: 'FUNCTION',
  procedure: 'PROCEDURE',
  trigger: 'ON',
  rule: 'TO',
  statistics: 'STATISTICS',
};

export function readObject(row: ObjectRow): LiveObject {
  const { kind, home, isLocal, table, signature, details } = row;
  const schema = isLocal || home === null || home === 'pg_catalog' ? undefined : home;
  const [first, ...others] = (row.statements ?? []).filter((statement) => statement !== null);
  const local = first && isLocal && QUALIFIED_AFTER[kind] ? unqualified(first, QUALIFIED_AFTER[kind]) : first;
  const create = words(local, details?.sequence && sequenceOptions(details.sequence, 'bigint'));
  return {
    name: {
      // An enum with no members is a type like any other.
      kind: kind === 'enum' && !details?.members ? 'type' : kind,
      ...(schema !== undefined && table === null && { schema }),
      name: row.name,
      ...(table !== null && { on: tableName(schema, table) }),
      ...(signature !== null && { signature }),
    },
    home: kind === 'schema' ? row.name : home === 'pg_catalog' ? undefined : (home ?? undefined),
    addresses: [address(row.catalog, row.oid)],
    statements: create === '' ? [] : [create, ...others].map(respell),
    comments: [],
    uses: (details?.roles ?? []).map((name) => ({ kind: 'role', name })),
    details,
  };
}

export function tableName(schema: string | null | undefined, name: string): TableName {
  return schema ? { schema, name } : name;
}
