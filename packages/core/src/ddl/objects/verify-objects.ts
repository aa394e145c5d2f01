import { MigrationError, UnsupportedError } from '../../errors.js';
import {
  type DatabaseSchema,
  type Dependency,
  objectKey,
  objectLabel,
  type SchemaObject,
} from '../../schema/object.js';
import { findColumn, splitTableName, tableKey, tableLabel } from '../../schema/schema.js';
import type { Syntax } from '../parsing/tokens.js';
import type { Mention } from './mentions.js';
import { ObjectGraph } from './object-graph.js';
import { describeUse, TableUses } from './table-uses.js';

/** Refuses changes that take away what an object says that it uses. */
export function verifyUses(before: DatabaseSchema, after: DatabaseSchema): void {
  const lacking = (schema: DatabaseSchema, used: Dependency): string | undefined => {
    if (!('table' in used)) return schema.objects.has(objectKey(used)) ? undefined : `the ${objectLabel(used)}`;
    const table = schema.tables.get(tableKey(used.table));
    if (!table) {
      const isView = ['view', 'materialized view'].some((kind) =>
        schema.objects.has(objectKey({ kind, ...splitTableName(used.table) })),
      );
      return isView ? undefined : `the table ${tableLabel(used.table)}`;
    }
    const column = used.columns?.find((name) => !findColumn(table, name));
    return column && `the column ${tableLabel(table)}.${column}`;
  };
  for (const object of after.objects.values()) {
    for (const used of [...(object.uses ?? []), ...(object.on === undefined ? [] : [{ table: object.on }])]) {
      const gone = lacking(after, used);
      if (gone === undefined || lacking(before, used) !== undefined) continue;
      throw new MigrationError(`Cannot drop ${gone}: the ${objectLabel(object)} uses it. Change or remove that too.`);
    }
  }
}

interface Engine {
  readonly dialect: string;
  readonly syntax: Syntax;
  skips(object: SchemaObject): boolean;
  mentionsOf(object: SchemaObject): readonly Mention[];
}

/** Refuses what needs an object that the engine goes without. Text for this dialect alone is taken to know better. */
export function verifyNothingNeedsSkipped(before: DatabaseSchema, after: DatabaseSchema, engine: Engine): void {
  if (![...after.objects.values()].some(engine.skips)) return;
  const { dialect } = engine;
  const graph = new ObjectGraph(after.objects, after.tables.values(), () => []);
  const skippedBy = (mention: Mention) => {
    const found = graph.find(mention);
    return found.every(engine.skips) ? found[0] : undefined;
  };
  const refuse = (user: string, object: SchemaObject, remedy: string): never => {
    const own =
      object.kind === 'extension'
        ? 'Give'
        : `Add \`${dialect}\` to its \`create\` ('' if the engine has it already), or give`;
    throw new UnsupportedError(
      `${user[0]!.toUpperCase()}${user.slice(1)} needs the ${objectLabel(object)}, which is not created on ${dialect}. ${own} ${remedy}.`,
    );
  };

  const uses = new TableUses(engine, true);
  const isNewlySkipped = (object: SchemaObject) => before.objects.get(objectKey(object)) !== object;
  for (const [key, table] of after.tables) {
    for (const use of uses.of(table)) {
      const object = use.mentions.map(skippedBy).find(Boolean);
      if (!object || (before.tables.get(key) === table && !isNewlySkipped(object))) continue;
      const other = use.part === 'index' || use.part === 'check' ? `, or leave ${dialect} out with \`only\`` : '';
      const what = use.part === 'type' ? 'type or collation' : 'SQL';
      refuse(
        describeUse(tableLabel(table), use),
        object,
        `the ${use.part === 'type' ? 'column' : use.part} its own ${what} for ${dialect}${other}`,
      );
    }
  }
  for (const user of after.objects.values()) {
    if (engine.skips(user)) continue;
    const hasOwnText = typeof user.create === 'object' && Object.hasOwn(user.create, dialect);
    const declared = new Set(user.uses?.flatMap((used) => ('table' in used ? [] : [objectKey(used)])));
    const owner = user.on === undefined ? undefined : splitTableName(user.on).name.toLowerCase();
    for (const mention of engine.mentionsOf(user)) {
      const object = skippedBy(mention.name === owner ? { ...mention, role: 'relation' } : mention);
      if (!object || object.kind === 'extension') continue;
      if (hasOwnText && !declared.has(objectKey(object)) && mention.name !== owner) continue;
      refuse(
        `the ${objectLabel(user)}`,
        object,
        `the ${user.kind} a text for ${dialect} that does without it, or none`,
      );
    }
  }
}
