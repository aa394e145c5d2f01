import { extension, ModelDefinitionError, schemaObject } from '@rerio/core';
import {
  type DatabaseSchema,
  describeDatabase,
  objectKey,
  objectsOf,
  type SchemaObject,
  type SchemaSession,
  tableLabel,
} from '@rerio/core/tooling';
import type { Omission } from './omissions.js';

export interface DerivedObjects {
  /** Those that need a declaration of their own: an enum that a managed table has comes with its field. */
  readonly objects: readonly SchemaObject[];
  readonly omissions: readonly Omission[];
}

/**
 * The objects that core accepts, and that match the database as `rerio baseline` will want them to.
 *
 * @param fromModels The managed tables and their enums.
 */
export async function deriveObjects(
  found: readonly SchemaObject[],
  fromModels: DatabaseSchema,
  session: SchemaSession,
): Promise<DerivedObjects> {
  const omissions: Omission[] = [];
  const kept = new Map(objectsOf(found.filter((object) => !fromModels.objects.has(objectKey(object)))));
  const omit = (object: SchemaObject, reason: string) => {
    const { kind, schema, name, on, signature } = object;
    const own = schema === undefined || on !== undefined ? name : tableLabel({ schema, name });
    const label = signature === undefined ? own : `${own}(${signature})`;
    omissions.push({ table: on === undefined ? '' : tableLabel(on), kind, name: label, reason });
    kept.delete(objectKey(object));
  };

  for (const object of kept.values()) {
    const reason = refusalOf(object);
    if (reason) omit(object, reason);
  }
  const schema = { tables: fromModels.tables, objects: new Map([...fromModels.objects, ...kept]) };
  const compared = [...kept.values()].filter((object) => !session.planner.skips?.(object));
  for (const { object, message } of (await session.compareObjects?.(compared, schema)) ?? []) {
    if (kept.has(objectKey(object))) omit(object, `its own text does not give it back: ${message}`);
  }
  return { objects: [...kept.values()], omissions };
}

function refusalOf({ version, uses = [], ...options }: SchemaObject): string | undefined {
  if (options.create === undefined && !['enum', 'extension'].includes(options.kind)) {
    return 'the server does not show its definition: this user lacks the privilege, or it is broken';
  }
  try {
    describeDatabase([
      options.kind === 'extension' && options.create === undefined
        ? extension(options.name, { schema: options.schema, version })
        : schemaObject({ ...options, uses: () => uses }),
    ]);
    return undefined;
  } catch (error) {
    if (!(error instanceof ModelDefinitionError)) throw error;
    return error.message;
  }
}
