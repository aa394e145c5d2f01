import type { PostgresWriter } from '../writer.js';
import { type DependencyGraph, isObject } from './dependencies.js';
import { address, type LiveObject, tableName } from './live-object.js';
import { FIRST_USER_OID } from './sql.js';
import type { WholeTableRow } from './table-query.js';
import { constraintOf } from './whole-table.js';

export interface CommentRow {
  readonly catalog: string;
  readonly oid: number;
  /** What follows COMMENT ON. */
  readonly subject: string;
  readonly text: string;
  /** The comment that it would have by itself. */
  readonly usual: string | null;
}

/** Each row is a `CommentRow`. */
export const COMMENT_QUERY = `SELECT json_build_object('catalog', d.classoid::regclass, 'oid', d.objoid::bigint, 'text', d.description,
    'usual', CASE d.classoid WHEN 'pg_extension'::regclass THEN (SELECT v.comment FROM pg_extension x
      JOIN pg_available_extension_versions v ON v.name = x.extname AND v.version = x.extversion WHERE x.oid = d.objoid) END,
    'subject', coalesce(CASE d.classoid
      WHEN 'pg_class'::regclass THEN CASE d.objsubid WHEN 0 THEN upper(i.type) || ' ' || d.objoid::regclass
        ELSE (SELECT format('COLUMN %s.%I', attrelid::regclass, attname) FROM pg_attribute WHERE attrelid = d.objoid AND attnum = d.objsubid) END
      WHEN 'pg_type'::regclass THEN 'TYPE ' || d.objoid::regtype
      WHEN 'pg_proc'::regclass THEN upper(i.type) || ' '
        || CASE i.type WHEN 'aggregate' THEN replace(d.objoid::regprocedure::text, '()', '(*)') ELSE d.objoid::regprocedure::text END
      WHEN 'pg_constraint'::regclass THEN (SELECT format('CONSTRAINT %I ON %s', conname,
        CASE conrelid WHEN 0 THEN 'DOMAIN ' || contypid::regtype ELSE conrelid::regclass::text END) FROM pg_constraint WHERE oid = d.objoid)
      WHEN 'pg_trigger'::regclass THEN (SELECT format('TRIGGER %I ON %s', tgname, tgrelid::regclass) FROM pg_trigger WHERE oid = d.objoid)
      WHEN 'pg_policy'::regclass THEN (SELECT format('POLICY %I ON %s', polname, polrelid::regclass) FROM pg_policy WHERE oid = d.objoid)
      WHEN 'pg_rewrite'::regclass THEN (SELECT format('RULE %I ON %s', rulename, ev_class::regclass) FROM pg_rewrite WHERE oid = d.objoid)
      END, upper(replace(replace(i.type, ' object', ''), '-', ' ')) || ' ' || i.identity))
  FROM pg_description d, pg_identify_object(d.classoid, d.objoid, d.objsubid) i
  WHERE d.objoid >= ${FIRST_USER_OID} AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = d.classoid AND objid = d.objoid AND deptype = 'e')
    AND NOT (d.objsubid > 0 AND EXISTS (SELECT FROM pg_class WHERE oid = d.objoid AND relkind IN ('r', 'p') AND reloftype = 0
      AND NOT EXISTS (SELECT FROM pg_inherits WHERE inhrelid = d.objoid)))
  ORDER BY i.identity`;

/** Adds each comment to the text of its object. One whose subject is described as data gets an object of its own. */
export function placeComments(
  rows: readonly CommentRow[],
  graph: DependencyGraph,
  writer: PostgresWriter,
  currentSchema: string | undefined,
): LiveObject[] {
  const apart: LiveObject[] = [];
  for (const row of rows) {
    const part = address(row.catalog, row.oid);
    const owner = graph.ownerOf(part);
    if (!owner || row.text === row.usual || (!isObject(owner) && isMember(owner, part))) continue;
    const statement = `COMMENT ON ${row.subject} IS ${writer.text(row.text)}`;
    const kind = isObject(owner) ? owner.name.kind : undefined;
    if (kind === 'extension' && row.catalog !== 'pg_extension') continue;
    if (isObject(owner) && kind !== 'extension' && kind !== 'enum') {
      owner.comments.push(statement);
      continue;
    }
    const name = row.subject.replace(/^[A-Z]+/, (word) => word.toLowerCase()).replace(/ ON .*/s, '');
    apart.push({
      name: { kind: 'comment', name, ...(!isObject(owner) && { on: tableName(owner.schema, owner.name) }) },
      home: isObject(owner) ? owner.home : (owner.schema ?? currentSchema),
      addresses: [],
      statements: [statement],
      comments: [],
      drop: `COMMENT ON ${row.subject} IS ${row.usual === null ? 'NULL' : writer.text(row.usual)}`,
      uses: isObject(owner) ? [owner.name] : [],
    });
  }
  return apart;
}

/** The table's description holds this comment. */
function isMember(table: WholeTableRow, part: string): boolean {
  const holders = table.indexes.map((index) => {
    const constraint = constraintOf(table, index);
    if (!constraint) return address('pg_class', index.oid);
    return constraint.type === 'u' && address('pg_constraint', constraint.oid);
  });
  return part === address('pg_class', table.oid) || holders.includes(part);
}
