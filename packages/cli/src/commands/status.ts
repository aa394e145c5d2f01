import { type MigrationStatus, status } from '../migrations/status.js';
import { style } from '../terminal/output.js';
import { counted } from '../wording.js';
import type { CommandDefinition } from './command.js';

const COLOURS: Record<MigrationStatus['state'], (text: string) => string> = {
  applied: style.green,
  pending: style.yellow,
  'half-run': style.red,
  edited: style.red,
  missing: style.red,
};

export const statusCommand: CommandDefinition = {
  name: 'status',
  summary: 'show which migrations the database has run',

  async run({ output, loadConfig }) {
    const result = await status(await loadConfig());
    const { migrations, problems } = result;
    if (migrations.length === 0) {
      output.line('There are no migrations yet. Write the first with `rerio make`.');
      return { result };
    }

    const width = Math.max(...migrations.map(({ id }) => id.length));
    for (const { id, state, appliedAt } of migrations) {
      const time = appliedAt && style.dim(`${appliedAt.toISOString().slice(0, 19).replace('T', ' ')} UTC`);
      output.line(`  ${COLOURS[state](state.padEnd(8))}  ${time ? `${id.padEnd(width)}  ${time}` : id}`);
    }
    output.line();

    const halfRun = migrations.find(({ state }) => state === 'half-run');
    const pending = migrations.filter(({ state }) => state === 'pending').length;
    const failed = problems.length > 0 || halfRun !== undefined;
    for (const { message } of problems) output.failure(message);
    if (halfRun)
      output.failure(
        `${halfRun.id} is half-run. \`rerio migrate\` finishes it. Unless it stopped in the middle of an operation, \`rerio rollback\` undoes it.`,
      );
    if (!failed && pending > 0) output.line(`${counted(pending, 'migration')} to apply. Run \`rerio migrate\`.`);
    if (!failed && pending === 0) output.success('The database is up to date.');
    return { result, failed };
  },
};
