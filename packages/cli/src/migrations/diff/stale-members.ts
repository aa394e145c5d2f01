import { MigrationError } from '@rerio/core';
import { type DatabaseChange, type DatabaseSchema, enumKey, namesInSql, objectLabel } from '@rerio/core/tooling';
import { unchangedSql } from './unchanged-sql.js';

/**
 * Refuses SQL that is unchanged, and still has in quotes a member that its enum loses or renames. Where the enum is
 * text or an `enum` column, that SQL would go on running and match no row.
 *
 * @param start Its tables are as the renames leave them.
 */
export function refuseStaleMembers(
  start: DatabaseSchema,
  changes: readonly DatabaseChange[],
  wanted: DatabaseSchema,
): void {
  for (const change of changes) {
    if (change.op !== 'alterEnum') continue;
    const key = enumKey(change);
    const native = start.objects.get(key)!;
    const gone = native.members!.filter((member) => !change.members.includes(member));
    if (gone.length === 0) continue;
    const columns = [...start.tables.values()].flatMap((table) =>
      table.columns.filter((column) => column.enum && enumKey(column.enum) === key),
    );
    const names = new Set([native, ...columns].map(({ name }) => name.toLowerCase()));
    for (const { label, sql, owner } of unchangedSql(start, changes, wanted)) {
      const member = gone.find((each) => isQuotedIn(sql, each));
      if (member === undefined || !namesInSql(sql, owner).some(({ name }) => names.has(name))) continue;
      const fate = Object.hasOwn(change.renamed ?? {}, member)
        ? `is renamed to ${change.renamed![member]}. Write the new name there`
        : 'is gone from the models. Change or remove it';
      throw new MigrationError(
        `The SQL of the ${label} names the member ${member} of the ${objectLabel(native)}, which ${fate}. ` +
          'If that word means something else, change the SQL in any way, such as by a comment.',
      );
    }
  }
}

/** As a string of any engine, or as an item in the text of an array. */
function isQuotedIn(sql: string, member: string): boolean {
  const text = member.replaceAll("'", "''").replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return new RegExp(`'${text}'|"${text}"|'\\{([^']*,)?${text}(,[^']*)?\\}'`).test(sql);
}
