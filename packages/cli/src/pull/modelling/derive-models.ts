import { ModelDefinitionError } from '@rerio/core';
import type { Dialect } from '@rerio/core/dialect';
import {
  type DatabaseDescription,
  describeDatabase,
  type SchemaObject,
  type SchemaSession,
  tableKey,
  tableLabel,
} from '@rerio/core/tooling';
import type { FittedTable } from '../inferring/fit-columns.js';
import { type ModelCode, ModelWriter } from '../printing/model-code.js';
import { type Prerequisite, prerequisitesOf } from '../selecting/prerequisites.js';
import { buildModels } from './build-models.js';
import { deriveObjects } from './derive-objects.js';
import { ModelDraft } from './draft.js';
import { foreignKeyObjects } from './foreign-key-objects.js';
import { modelNames } from './model-names.js';
import type { Omission } from './omissions.js';
import { addRelations } from './relations.js';
import { addReverseSides } from './reverse-sides.js';
import { sharedEnums } from './shared-enums.js';
import { UnsupportedFeatures } from './unsupported-features.js';

export interface DerivedModels {
  readonly models: readonly ModelCode[];
  readonly objects: readonly SchemaObject[];
  readonly prerequisites: readonly Prerequisite[];
  readonly omissions: readonly Omission[];
  readonly warnings: readonly string[];
}

/** Models for the tables that core accepts, and that match the database as `rerio baseline` will want them to. */
export async function deriveModels(
  tables: readonly FittedTable[],
  found: readonly SchemaObject[],
  dialect: Dialect,
  session: SchemaSession,
): Promise<DerivedModels> {
  const names = new Map([...modelNames(tables)].map(([table, name]) => [tableKey(table), name]));
  const unsupported = new UnsupportedFeatures(tables);
  const context = { dialect, enums: sharedEnums(tables, names.values()) };

  // Each round but the last gives something up, so the rounds end.
  for (;;) {
    const drafts = unsupported.tables.map((table) => new ModelDraft(names.get(tableKey(table))!, table));
    const unrelated = addRelations(drafts);
    addReverseSides(drafts);
    const models = drafts.map((draft) => new ModelWriter(draft, unsupported.isManaged(draft.table), context).write());

    const described = describe(models, drafts, unsupported);
    if (!described) continue;
    const differences = await session.compare([...described.schema.tables.values()]);
    const mismatches = differences.filter(({ problem }) => problem !== 'unknown');
    for (const mismatch of mismatches) unsupported.differs(mismatch);
    if (mismatches.length > 0) continue;

    const inexpressible = tables.flatMap((table) =>
      table.inexpressible.map((thing) => ({ table: tableLabel(table), ...thing })),
    );
    const inSql = foreignKeyObjects(tables, described.schema.tables, session.planner, dialect.name);
    const { objects, omissions } = await deriveObjects([...found, ...inSql], described.schema, session);
    const isLost = ({ table, kind, name }: Omission) =>
      kind !== 'foreign key' || !inSql.some((object) => object.name === name && tableLabel(object.on!) === table);
    const managed = drafts
      .filter(({ table }) => unsupported.isManaged(table))
      .map(({ table, relations }) => ({ ...table, foreignKeys: relations.map(({ constraint }) => constraint) }));
    return {
      models,
      objects,
      prerequisites: prerequisitesOf(managed, objects),
      omissions: [...inexpressible, ...[...unrelated, ...unsupported.omissions].filter(isLost), ...omissions],
      warnings: unsupported.warnings,
    };
  }
}

/** `undefined` where core refuses one of the models. Its message starts with the model's name, and the member's. */
function describe(
  models: readonly ModelCode[],
  drafts: readonly ModelDraft[],
  unsupported: UnsupportedFeatures,
): DatabaseDescription | undefined {
  try {
    return describeDatabase(buildModels(models));
  } catch (error) {
    if (!(error instanceof ModelDefinitionError)) throw error;
    const [, model, member, reason = error.message] = /^([^.: ]+)(?:\.([^: ]+))?(?:: (.*))?/s.exec(error.message) ?? [];
    const draft = drafts.find(({ name }) => name === model);
    if (!draft) throw error;
    // What follows the first sentence is advice for someone who is writing the model.
    unsupported.refused(draft, member, reason.replace(/\.( [A-Z].*)?$/s, ''));
    return undefined;
  }
}
