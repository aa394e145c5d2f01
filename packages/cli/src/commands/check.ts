import { check, type Finding } from '../migrations/check.js';
import { bulleted } from '../wording.js';
import type { CommandDefinition } from './command.js';

export const checkCommand: CommandDefinition<{ offline?: boolean; strict?: boolean }> = {
  name: 'check',
  summary: 'for CI: compare the models, the migrations and the database',

  configure: (command) =>
    command
      .option('--offline', 'compare only the models with the migrations')
      .option('--strict', 'also list what the database has and the migrations do not know'),

  async run({ flags, output, loadConfig }) {
    const result = await check({ ...(await loadConfig()), ...flags });
    for (const warning of result.warnings ?? []) output.warning(warning);
    const report = (findings: readonly Finding[] | undefined, fine: string, problem: string, remedy?: string) => {
      if (!findings) return;
      if (findings.length === 0) return output.success(fine);
      output.failure(`${problem}\n${bulleted(findings.map(({ message }) => message))}`);
      if (remedy) output.hint(`  → ${remedy}`);
    };
    report(
      result.models,
      'The migrations match the models.',
      'The models have changes that no migration makes:',
      'Run `rerio make`.',
    );
    report(
      result.ledger,
      'The database has run every migration.',
      "The database's ledger does not match the migrations:",
      result.ledger?.every(({ code }) => code === 'PENDING' || code === 'HALF_RUN')
        ? 'Run `rerio migrate`.'
        : undefined,
    );
    report(
      result.schema,
      'The live schema matches the applied migrations.',
      'The live schema has drifted from the applied migrations:',
      'Undo the change in the database. To keep it, change the models, `rerio make`, then `rerio baseline`.',
    );
    report(
      result.unknown,
      'The migrations know all that the database has.',
      'The database has things that the migrations do not know:',
      'Drop them. To keep them, declare them beside the models, `rerio make`, then `rerio baseline`.',
    );
    return { result, failed: !result.ok };
  },
};
