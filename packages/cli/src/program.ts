import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { RerioError } from '@rerio/core';
import { Command, CommanderError } from 'commander';
import type { CommandDefinition } from './commands/command.js';
import { commands } from './commands/index.js';
import type { LoadedConfig } from './config/config.js';
import { loadConfig } from './config/load-config.js';
import { messageOf, ProjectError, UsageError } from './errors.js';
import { hidePasswords, Output } from './terminal/output.js';
import { terminalPrompts } from './terminal/prompts.js';

const EXIT = { fine: 0, fault: 1, usage: 2 } as const;

/** Runs one command line, and gives its exit code. */
export async function runProgram(args: readonly string[]): Promise<number> {
  // Known before parsing, so that a parsing error is JSON too.
  const output = new Output(args.includes('--json'));
  let code: number = EXIT.fine;

  const program = new Command('rerio')
    .description('Migrations and tools for Rerio models.')
    .version(ownVersion(), '-v, --version', 'print the version')
    .option('-c, --config <file>', 'the config file (default: rerio.config.ts, .js and the like)')
    .option(
      '--env-file <file>',
      'read this in place of .env and .env.local; may be repeated',
      (file, earlier: string[] = []) => [...earlier, file],
    )
    .option('--json', 'print the result as JSON, and never prompt')
    .helpOption('-h, --help', 'print this help')
    .helpCommand('help [command]', 'print the help of a command')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: () => {} })
    .exitOverride();

  for (const definition of commands) {
    const command = program.command(definition.name).description(definition.summary);
    definition.configure?.(command);
    if (definition.examples) {
      command.addHelpText('after', `\nExamples:\n${definition.examples.map((line) => `  ${line}`).join('\n')}`);
    }
    command.action(async () => {
      code = await output.keepingClean(() => Promise.race([runCommand(definition, command, output), stalled()]));
    });
  }

  try {
    await program.parseAsync(args, { from: 'user' });
    return code;
  } catch (error) {
    return report(error, output);
  }
}

async function runCommand(definition: CommandDefinition<never>, command: Command, output: Output): Promise<number> {
  let config: LoadedConfig | undefined;
  const interactive = process.stdin.isTTY && process.stdout.isTTY && !output.json;
  try {
    const { result, failed } = await definition.run({
      args: command.args,
      flags: command.opts() as never,
      output,
      prompts: interactive ? terminalPrompts : undefined,
      loadConfig: async () => {
        const flags = command.optsWithGlobals();
        // With --json too, since it may tell of another database than the one that is meant.
        const warn = (message: string) => new Output(false).warning(message);
        config ??= await loadConfig({ config: flags.config, envFiles: flags.envFile, warn });
        return config;
      },
    });
    output.result({ ok: !failed, ...result });
    return failed ? EXIT.fault : EXIT.fine;
  } finally {
    await config?.database.close();
  }
}

/** With nothing left to wait for, Node would exit with 0, as if the command had done its work. */
async function stalled(): Promise<never> {
  await once(process, 'beforeExit');
  throw new ProjectError('The command did not finish: the config or a data step awaits a promise that never settles.');
}

function report(error: unknown, output: Output): number {
  if (error instanceof CommanderError) {
    if (error.exitCode === 0) return EXIT.fine;
    if (error.code === 'commander.help') {
      output.result({ ok: false, error: { name: 'UsageError', code: 'USAGE', message: 'Name a command.' } });
      return EXIT.usage;
    }
    const message = `${error.message.replace(/^error: /, '')}\nAdd --help to see the usage.`;
    return report(new UsageError(message), output);
  }

  const { name = 'Error', code = 'UNEXPECTED', stack, syscall } = Object(error);
  const message = hidePasswords(messageOf(error));
  // A refusal by the operating system, such as a read-only folder, is no bug either.
  const expected = error instanceof RerioError || syscall !== undefined;
  output.error(expected && !process.env.RERIO_DEBUG ? message : hidePasswords(stack ?? message));
  output.result({ ok: false, error: { name, code, message } });
  return error instanceof UsageError ? EXIT.usage : EXIT.fault;
}

function ownVersion(): string {
  return JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8')).version;
}
