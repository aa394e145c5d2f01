import { type Database, RerioError } from '@rerio/core';
import {
  type DatabaseSchema,
  type Difference,
  type ModelDescription,
  type ObjectDifference,
  type SchemaSession,
  tableKey,
} from '@rerio/core/tooling';
import { spelledFor } from '../migrations/plan/spelled.js';
import { withSchemaSession } from '../schema-session.js';
import type { TableStatus } from './block-text.js';

export interface Statuses {
  of(model: ModelDescription): TableStatus;
  /** Why the database could not be asked. */
  readonly failure?: string;
}

/** Compares the models' tables, link tables and triggers included, with the database. */
export async function tableStatuses(
  database: Database,
  models: readonly ModelDescription[],
  schema: DatabaseSchema,
): Promise<Statuses> {
  let differences: Difference[];
  let ofObjects: ObjectDifference[];
  try {
    [differences, ofObjects] = await withSchemaSession(
      database,
      async (session) =>
        [await session.compare(models.map(({ table }) => table)), await compareOwnedObjects(session, schema)] as const,
    );
  } catch (error) {
    if (!(error instanceof RerioError)) throw error;
    return { of: () => 'not checked', failure: error.message };
  }

  const differs = ({ table, managed }: ModelDescription) =>
    differences.some((difference) => tableKey(difference.table) === tableKey(table) && counts(difference, managed)) ||
    ofObjects.some(({ object }) => tableKey(object.on ?? object) === tableKey(table));
  return {
    of(model) {
      const links = models.filter(({ linkOf }) => linkOf?.model === model.name);
      return [model, ...links].some(differs) ? 'not migrated' : 'migrated';
    },
  };
}

/** Those that a block speaks of: views, and what belongs to a table. */
async function compareOwnedObjects(session: SchemaSession, given: DatabaseSchema): Promise<ObjectDifference[]> {
  const schema = spelledFor(session.planner, given);
  const objects = [...schema.objects.values()].filter(
    (object) => (object.on !== undefined || object.kind.endsWith('view')) && !session.planner.skips?.(object),
  );
  return objects.length > 0 && session.compareObjects ? session.compareObjects(objects, schema) : [];
}

/** An unmanaged model claims no more than that its table and columns exist. */
function counts({ problem, subject }: Difference, managed: boolean): boolean {
  return managed ? problem !== 'unknown' : problem === 'missing' && (subject === 'table' || subject === 'column');
}
