import { type DatabaseChange, isSchemaChange, type SchemaChange } from '../../schema/change.js';
import { keep, mapCheckUses, mapColumnUses, mapIndexUses } from '../../schema/column-uses.js';
import { DatabaseDraft } from '../../schema/database-draft.js';
import type { DatabaseSchema } from '../../schema/object.js';
import { findColumn, tableKey } from '../../schema/schema.js';
import type { SchemaSql, Table } from '../../schema/table.js';
import { readExpression } from '../comparing/live-sql.js';
import type { DdlWriter } from '../writing/ddl-writer.js';

/**
 * Plain SQL text does not follow a rename in the history. So where a migration renames a column and rewrites such an
 * expression, its rollback brings the old text back before the old name. This points the text at the column.
 */
export function followRenames(
  schema: DatabaseSchema,
  changes: readonly DatabaseChange[],
  writer: DdlWriter,
): DatabaseChange[] {
  if (!changes.some(({ op }) => op === 'renameColumn')) return [...changes];
  const current = new DatabaseDraft(schema);
  return changes.map((change, at) => {
    const table = 'table' in change && current.tables.get(tableKey(change.table));
    current.apply(change);
    if (!table || !isSchemaChange(change)) return change;
    return withExpression(change, (sql) => {
      const names = presentNames(table, changes.slice(0, at), changes.slice(at + 1));
      if (names.size === 0 || !isSpelled(sql, writer)) return sql;
      const candidates = [...table.columns.map(({ name }) => name), ...names.keys()];
      const parts = readExpression(writer.expression(sql), candidates, { bareNames: 'any case', ...writer.syntax });
      const followed = parts.map((part) =>
        typeof part === 'object' && 'column' in part && names.has(part.column)
          ? { column: names.get(part.column)! }
          : part,
      );
      return followed.some((part, position) => part !== parts[position]) ? followed : sql;
    });
  });
}

/** For each name that a column of the table had earlier or gets later, and that none has now: that column. */
function presentNames(table: Table, earlier: readonly DatabaseChange[], later: readonly DatabaseChange[]) {
  const renames = (changes: readonly DatabaseChange[]) =>
    changes.flatMap((change) =>
      change.op === 'renameColumn' && tableKey(change.table) === tableKey(table) ? [change] : [],
    );
  const pairs = [
    ...renames(earlier).map(({ name, to }) => [name, to] as const),
    ...renames(later).map(({ name, to }) => [to, name] as const),
  ];
  const added = new Set([...earlier, ...later].map((change) => change.op === 'addColumn' && change.column.name));
  return new Map(
    pairs.filter(([other, own]) => findColumn(table, own) && !findColumn(table, other) && !added.has(other)),
  );
}

function withExpression(change: SchemaChange, edit: (sql: SchemaSql) => SchemaSql): SchemaChange {
  const mapper = { names: keep, sql: edit };
  switch (change.op) {
    case 'addColumn':
    case 'alterColumn': {
      const column = mapColumnUses(change.column, mapper);
      // A planner may look a change up among those that it was given.
      return column === change.column ? change : { ...change, column };
    }
    case 'addIndex': {
      const index = mapIndexUses(change.index, mapper);
      return index === change.index ? change : { ...change, index };
    }
    case 'addCheck':
      return { ...change, check: mapCheckUses(change.check, mapper) };
    case 'createTable':
    case 'dropTable':
    case 'renameTable':
    case 'setTableComment':
    case 'dropColumn':
    case 'renameColumn':
    case 'setPrimaryKey':
    case 'dropIndex':
    case 'renameIndex':
    case 'addForeignKey':
    case 'dropForeignKey':
    case 'renameForeignKey':
    case 'dropCheck':
    case 'renameCheck':
      return change;
  }
}

/** An expression that lacks this dialect is left for the planner to refuse. */
function isSpelled(sql: SchemaSql, writer: DdlWriter): boolean {
  try {
    writer.expression(sql);
    return true;
  } catch {
    return false;
  }
}
