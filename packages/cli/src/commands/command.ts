import type { Command } from 'commander';
import type { LoadedConfig } from '../config/config.js';
import type { Output } from '../terminal/output.js';
import type { Prompts } from '../terminal/prompts.js';

export interface CommandContext<Flags> {
  readonly args: readonly string[];
  readonly flags: Flags;
  readonly output: Output;
  /** Absent without a terminal, and with `--json`. */
  readonly prompts: Prompts | undefined;
  /** Loads `.env` and the config. Its database is closed when the command ends. */
  loadConfig(): Promise<LoadedConfig>;
}

export interface Outcome {
  /** What `--json` prints, beside `ok`. */
  readonly result: object;
  /** A fault or a difference that the command has already described. It exits with 1. */
  readonly failed?: boolean;
}

/** A command reads its flags, calls a function and prints. A `RerioError` from it is printed with no stack. */
export interface CommandDefinition<Flags = object> {
  readonly name: string;
  readonly summary: string;
  readonly examples?: readonly string[];
  /** Declares the arguments and flags. Every command has `--help`, `--json`, `--config` and `--env-file`. */
  configure?(command: Command): unknown;
  run(context: CommandContext<Flags>): Promise<Outcome>;
}
