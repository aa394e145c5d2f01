import { readdirSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { isInstalled } from './project-style.js';
import type { PathMapping } from './tsconfig.js';

const SOURCE_ENDING = /\.([cm]?)[jt]sx?$/;

/**
 * The `paths` of a tsconfig as the loader's aliases. Those have no wildcards and no second choice, so each file and
 * folder that a pattern reaches gets its own. None hides a package.
 */
export function pathAliases(mappings: readonly PathMapping[], folder: string): Record<string, string> {
  const aliases = new Map<string, string>();
  for (const { pattern, substitutions } of mappings) {
    for (const [name, path] of substitutions.flatMap((substitution) => matches(pattern, substitution))) {
      if (!aliases.has(name) && !isBuiltin(name) && !isInstalled(name, folder)) aliases.set(name, path);
    }
  }
  return Object.fromEntries(aliases);
}

/** Whether an import fits a pattern other than the catch-all. */
export function fitsPattern(id: string, { pattern }: PathMapping): boolean {
  const [prefix = '', suffix] = pattern.split('*');
  return suffix === undefined ? id === pattern : pattern !== '*' && id.startsWith(prefix) && id.endsWith(suffix);
}

function matches(pattern: string, substitution: string): [name: string, path: string][] {
  const [before = '', after] = substitution.split('*');
  if (!pattern.includes('*') || after === undefined) return [[pattern, substitution]];
  const [parent, head] = [dirname(`${before}*`), basename(`${before}*`).slice(0, -1)];
  const tail = /^[^\\/]*/.exec(after)![0];
  return entriesOf(parent)
    .filter((entry) => entry.startsWith(head) && !entry.startsWith('.'))
    .flatMap((entry) => {
      const rest = entry.slice(head.length);
      const named = (star: string) => pattern.replace('*', () => star);
      if (after === '') {
        const spellings = new Set([rest, rest.replace(SOURCE_ENDING, ''), rest.replace(SOURCE_ENDING, '.$1js')]);
        return [...spellings].map((star): [string, string] => [named(star), before + star]);
      }
      if (!rest.endsWith(tail)) return tail === after ? [[named(rest), join(parent, entry)]] : [];
      const star = rest.slice(0, rest.length - tail.length);
      return [[named(star), before + star + after]];
    });
}

function entriesOf(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
