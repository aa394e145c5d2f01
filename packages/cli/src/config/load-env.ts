import { statSync } from 'node:fs';
import { join } from 'node:path';
import { ProjectError } from '../errors.js';
import { displayPath } from '../files/paths.js';
import { notUtf8, readTextFile } from '../files/text-file.js';
import { importUnbundled } from './import-unbundled.js';

/** `${NAME}` or `${NAME:-fallback}`. A bare `$` stays, since passwords hold it. */
const REFERENCE = /\$\{([a-z_]\w*)(?::-([^{}]*))?\}/gi;

interface Setting {
  readonly value: string;
  readonly path: string;
  /** It stands in single quotes. */
  readonly isLiteral: boolean;
}

export interface EnvSources {
  /** Where `.env` and `.env.local` are looked for. The first folder wins. */
  readonly folders: readonly string[];
  /** Read in their place. The last file wins, as with Node's own `--env-file`. */
  readonly files: readonly string[];
}

/** Adds the files' variables to the environment. One that is already set keeps its value. */
export async function loadEnv({ folders, files }: EnvSources, warn: (message: string) => void): Promise<void> {
  const missing = files.find((path) => !isReadable(path));
  if (missing) throw new ProjectError(`There is no file at ${displayPath(missing)}. Check the path after --env-file.`);
  const named = (name: string) => folders.map((folder) => join(folder, name)).filter(isReadable);

  const settings = await readSettings(files.length > 0 ? files.toReversed() : named('.env'));
  const local = await readSettings(files.length > 0 ? [] : named('.env.local'));
  for (const message of disagreements(settings, local)) warn(message);
  Object.assign(process.env, Object.fromEntries(expand(new Map([...local, ...settings]), warn)));
}

/** Python's virtual environments are often folders named `.env`. A pipe from a store of secrets will do. */
function isReadable(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() === false;
}

/** The values may be secrets, so only their names are shown. */
function disagreements(settings: ReadonlyMap<string, Setting>, local: ReadonlyMap<string, Setting>): string[] {
  const namesByFiles = new Map<string, string[]>();
  for (const [name, { value, path }] of local) {
    const winner = settings.get(name);
    if (!winner || winner.value === value) continue;
    const files = `${winner.path}\0${path}`;
    namesByFiles.set(files, [...(namesByFiles.get(files) ?? []), name]);
  }
  return [...namesByFiles].map(([files, names]) => {
    const [used, ignored] = files.split('\0').map((path) => displayPath(path));
    return (
      `${used} and ${ignored} disagree on ${names.join(', ')}, and ${used} is used.\n` +
      `To choose, name the files to read, of which the last wins: --env-file ${used} --env-file ${ignored}`
    );
  });
}

/** The variables that the environment lacks, each from the first file that has it. */
async function readSettings(paths: readonly string[]): Promise<Map<string, Setting>> {
  const settings = new Map<string, Setting>();
  for (const path of paths) {
    const { default: dotenv } = await importUnbundled<{ default: typeof import('dotenv') }>('dotenv');
    // An accent from a legacy code page does no harm in a comment.
    const text = readTextFile(path, { lossy: true }).text.replace(/\r\n?/g, '\n');
    // dotenv does not tell which quotes a value had.
    const openings = [...text.matchAll(/^[^\S\n]*(?:export\s+)?([\w.-]+)\s*[=:]\s*'/gm)];
    for (const [name, value] of Object.entries(dotenv.parse(text))) {
      if (process.env[name] !== undefined || settings.has(name)) continue;
      const isLiteral = openings.some((at) => at[1] === name && text.startsWith(`${value}'`, at.index + at[0].length));
      settings.set(name, { value, path, isLiteral });
    }
  }
  return settings;
}

/** A reference to a variable that is not set stays as it is. */
function expand(settings: ReadonlyMap<string, Setting>, warn: (message: string) => void): Map<string, string> {
  const values = new Map<string, string>();
  const started = new Set<string>();
  const resolve = (name: string): string | undefined => {
    const setting = settings.get(name);
    if (!setting) return Object.hasOwn(process.env, name) ? process.env[name] : undefined;
    // In a circle, it has no value yet.
    if (started.has(name)) return values.get(name);
    started.add(name);
    const { value, path, isLiteral } = setting;
    if (value.includes('\uFFFD')) throw notUtf8(path, `the value of ${name}`);
    const substitute = (whole: string, used: string, fallback?: string) => {
      const found = fallback === undefined ? resolve(used) : resolve(used) || fallback;
      if (found !== undefined) return found;
      warn(
        `In ${displayPath(path)}, ${name} uses ${whole}, which is not set. Set it, or put the value in single quotes.`,
      );
      return whole;
    };
    values.set(name, isLiteral ? value : value.replace(REFERENCE, substitute));
    return values.get(name);
  };
  for (const name of settings.keys()) resolve(name);
  return values;
}
