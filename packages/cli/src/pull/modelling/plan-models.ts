import { ModelDefinitionError } from '@rerio/core';
import type { Dialect } from '@rerio/core/dialect';
import { describeModels, type ModelDescription, type SchemaSession, tableKey, tableLabel } from '@rerio/core/tooling';
import type { FittedTable } from '../inferring/fit-columns.js';
import { type ModelCode, ModelWriter } from '../printing/model-code.js';
import { buildModels } from './build-models.js';
import { ModelDraft } from './draft.js';
import { modelNames } from './model-names.js';
import type { Omission } from './omissions.js';
import { addRelations } from './relations.js';
import { addReverseSides } from './reverse-sides.js';
import { UnsupportedFeatures } from './unsupported-features.js';

export interface ModelPlan {
  readonly models: readonly ModelCode[];
  readonly omissions: readonly Omission[];
  readonly warnings: readonly string[];
}

/** Models for the tables that core accepts, and that match the database as `rerio baseline` will want them to. */
export async function planModels(
  tables: readonly FittedTable[],
  dialect: Dialect,
  session: SchemaSession,
): Promise<ModelPlan> {
  const names = new Map([...modelNames(tables)].map(([table, name]) => [tableKey(table), name]));
  const unsupported = new UnsupportedFeatures(tables);

  // Each round but the last gives something up, so the rounds end.
  for (;;) {
    const drafts = unsupported.tables.map((table) => new ModelDraft(names.get(tableKey(table))!, table));
    const unrelated = addRelations(drafts);
    addReverseSides(drafts);
    const models = drafts.map((draft) => new ModelWriter(draft, unsupported.isManaged(draft.table), dialect).write());

    const described = describe(models, drafts, unsupported);
    if (!described) continue;
    const differences = await session.compare(described.filter(({ managed }) => managed).map(({ table }) => table));
    const mismatches = differences.filter(({ problem }) => problem !== 'unknown');
    for (const mismatch of mismatches) unsupported.differs(mismatch);
    if (mismatches.length > 0) continue;

    const inexpressible = tables.flatMap((table) =>
      table.inexpressible.map((thing) => ({ table: tableLabel(table), ...thing })),
    );
    const omissions = [...inexpressible, ...unrelated, ...unsupported.omissions];
    return { models, omissions, warnings: unsupported.warnings };
  }
}

/** `undefined` where core refuses one of the models. Its message starts with the model's name, and the member's. */
function describe(
  models: readonly ModelCode[],
  drafts: readonly ModelDraft[],
  unsupported: UnsupportedFeatures,
): ModelDescription[] | undefined {
  try {
    return describeModels(buildModels(models));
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
