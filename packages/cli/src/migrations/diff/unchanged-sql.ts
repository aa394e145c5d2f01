import {
  type DatabaseChange,
  type DatabaseSchema,
  followRename,
  isSchemaChange,
  objectKey,
  objectLabel,
  type SchemaObject,
  sameData,
  tableLabel,
  textsOf,
} from '@rerio/core/tooling';
import { expressionsOf, roughText } from './table-sql.js';

/**
 * Each text of an object, and each expression of a table, that a migration leaves as it is.
 *
 * @param start Its tables are as the renames leave them.
 */
export function* unchangedSql(
  start: DatabaseSchema,
  changes: readonly DatabaseChange[],
  wanted: DatabaseSchema,
): Generator<{ label: string; sql: string; owner?: SchemaObject }> {
  const renames = changes.filter(isSchemaChange).filter(({ op }) => op === 'renameTable');
  for (const owner of start.objects.values()) {
    const successor = wanted.objects.get(objectKey(renames.reduce(followRename, owner)));
    for (const [dialect, sql] of successor ? Object.entries(textsOf(owner)) : []) {
      if (textsOf(successor!)[dialect] === sql) yield { label: objectLabel(owner), sql, owner };
    }
  }
  for (const [key, table] of wanted.tables) {
    const before = start.tables.get(key);
    const known = before ? expressionsOf(before) : [];
    for (const [user, expression] of expressionsOf(table)) {
      const isKept = known.some(([, old]) => sameData(old, expression));
      if (isKept) yield { label: `${user} of ${tableLabel(table)}`, sql: roughText(expression) };
    }
  }
}
