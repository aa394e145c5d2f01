import { displayPath } from '../files/paths.js';
import type { AskRename } from '../migrations/diff/find-renames.js';
import { make } from '../migrations/make.js';
import { type LoadedOperation, OPERATION_KINDS } from '../migrations/operation.js';
import { style } from '../terminal/output.js';
import type { Prompts } from '../terminal/prompts.js';
import { counted } from '../wording.js';
import type { CommandDefinition } from './command.js';
import { dataLossConsent, showHazards } from './hazard-report.js';

interface Flags {
  readonly empty?: boolean;
  readonly allowDataLoss?: boolean;
  readonly rename?: string[];
  readonly online?: boolean;
  readonly dryRun?: boolean;
}

export const makeCommand: CommandDefinition<Flags> = {
  name: 'make',
  summary: 'write a migration from the models, with no database',
  examples: [
    'rerio make add_pages',
    'rerio make --rename Book.title=name --rename Author=Writer',
    'rerio make seed --empty',
  ],

  configure: (command) =>
    command
      .argument('[name]', "the end of the file's name")
      .option('--rename <old=new>', 'state a rename: Book.title=name, or Author=Writer; may be repeated', append)
      .option('--allow-data-loss', 'write operations that destroy data')
      .option('--online', 'keep writers going where the engine can, such as by building indexes concurrently')
      .option('--empty', 'write a migration with no operations, for SQL or data steps of your own')
      .option('--dry-run', 'show the changes, and write nothing'),

  async run({ args: [name], flags: { rename, ...flags }, output, prompts, loadConfig }) {
    const config = await loadConfig();
    if (config.database.models.length === 0) output.warning("The config's Database lists no models.");
    const result = await make({
      ...config,
      ...flags,
      name,
      renames: rename,
      askRename: prompts && renameQuestions(prompts),
      allowDataLoss: dataLossConsent(
        flags.allowDataLoss,
        prompts,
        output,
        'Write a migration that destroys this data?',
      ),
    });
    for (const warning of result.warnings ?? []) output.warning(warning);
    const { migration, operations, hazards } = result;
    if (!migration) {
      output.success('No changes: the migrations match the models.');
      return { result };
    }

    if (operations.length > 0) {
      output.line(`Found ${counted(operations.length, 'change')}`);
      for (const { op, description } of operations) output.line(`  ${sign(op)} ${description}`);
      output.line();
    }
    showHazards(hazards, output);
    // Node reads JavaScript files by itself, and puts this in place of each byte that is not UTF-8.
    if (migration.source.includes('\uFFFD')) {
      output.warning(
        'Text in the models holds the replacement character \uFFFD. Save their files as UTF-8, and make this migration anew.',
      );
    }
    if (flags.dryRun) {
      output.hint(`Would write ${displayPath(migration.path)}`);
    } else {
      output.success(`Wrote ${style.bold(displayPath(migration.path))}`);
      output.hint(`  ${flags.empty ? 'Add your operations' : 'Read it'}, then run \`rerio migrate\`.`);
    }
    return { result };
  },
};

function append(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function sign(op: string): string {
  const { verb } = OPERATION_KINDS[op as LoadedOperation['op']];
  if (verb === 'create' || verb === 'add') return style.green('+');
  return verb === 'drop' ? style.red('-') : style.yellow('~');
}

/** Enter alone never picks a far-fetched rename. A drop is confirmed by a question of its own. */
function renameQuestions(prompts: Prompts): AskRename {
  return ({ kind, gone, candidates }) => {
    const hints = { table: 'keeps its rows, but has other columns', column: 'converts its values to another type' };
    const yes = (wanted: boolean) =>
      candidates.flatMap(({ name, alike }, value) =>
        alike === wanted ? [{ value, label: `Yes, to ${name}`, hint: alike ? 'keeps its data' : hints[kind] }] : [],
      );
    return prompts.select<number | undefined>(`The ${kind} ${gone} is gone from the models. Was it renamed?`, [
      ...yes(true),
      { value: undefined, label: 'No, drop it', hint: 'destroys its data' },
      ...yes(false),
    ]);
  };
}
