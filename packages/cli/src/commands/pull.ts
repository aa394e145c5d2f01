import { dirname } from 'node:path';
import { displayPath } from '../files/paths.js';
import { describeOmissions } from '../pull/modelling/omissions.js';
import { pull } from '../pull/pull.js';
import { isRelation } from '../pull/selecting/dependencies.js';
import { describePrerequisite } from '../pull/selecting/prerequisites.js';
import { bulleted, counted } from '../wording.js';
import type { CommandDefinition } from './command.js';

interface Flags {
  readonly url?: string;
  readonly out?: string;
  readonly schema?: string[];
  readonly table?: string[];
  readonly exclude?: string[];
  readonly sample?: number;
  readonly js?: boolean;
  readonly force?: boolean;
}

export const pullCommand: CommandDefinition<Flags> = {
  name: 'pull',
  summary: 'write models from an existing database',
  examples: ['rerio pull --url "$DATABASE_URL" --out src/models', "rerio pull --url shop.db --exclude 'tmp_*'"],
  configure: (command) =>
    command
      .option('--url <url>', "the database, or a SQLite file (default: the config's database)")
      .option('-o, --out <folder>', 'where to write the files (default: src/models)')
      .option('--schema <names...>', 'read only these schemas')
      .option('--table <patterns...>', 'pull only these tables and views; * stands for any characters')
      .option('--exclude <patterns...>', 'leave these tables, views and objects out; auth.* is a whole schema')
      .option(
        '--sample <rows>',
        'rows of each table to look at when choosing kinds (default: 100000; 1000000 on SQLite)',
        Number,
      )
      .option('--js', 'write JavaScript')
      .option('--force', 'replace files that exist'),

  async run({ flags: { schema, table, js, ...flags }, output, loadConfig }) {
    const source = flags.url === undefined ? { database: (await loadConfig()).database } : {};
    const result = await pull({ ...source, ...flags, schemas: schema, tables: table, javascript: js });
    const { models, objects, index, omitted, prerequisites, warnings } = result;

    for (const warning of warnings) output.warning(warning);
    if (omitted.length > 0) {
      output.warning(
        `The models cannot express these. They stay in the database, and migrations leave them alone:\n${bulleted(describeOmissions(omitted))}`,
      );
    }
    if (prerequisites.length > 0) {
      output.warning(
        `Migrations will use these and not create them. A new database must have them first:\n${bulleted(prerequisites.map(describePrerequisite))}`,
      );
    }
    const others = objects.length > 0 ? ` and ${counted(objects.length, 'schema object')}` : '';
    output.success(`Wrote ${counted(models.length, 'model')}${others} to ${displayPath(dirname(index))}.`);
    // A view's model is not managed, but the view itself is.
    const views = new Set(objects.filter(isRelation).map(({ name }) => name));
    const unmanaged = models.filter(({ managed, table }) => !managed && !views.has(table)).map(({ name }) => name);
    if (unmanaged.length > 0) output.line(`  Migrations leave these alone: ${unmanaged.join(', ')}.`);
    output.hint(
      `Next, give your Database the models of ${displayPath(index)}. Then run \`rerio make\` and \`rerio baseline\`.`,
    );
    return { result };
  },
};
