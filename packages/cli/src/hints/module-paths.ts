import { existsSync, realpathSync, statSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { foldersUpFrom } from '../files/paths.js';
import { readTextFile } from '../files/text-file.js';
import type { SourceFile } from './source-file.js';

const EXTENSION = /\.([cm]?)[jt]sx?$/;
const ENDINGS = ['ts', 'tsx', 'mts', 'cts', 'js', 'jsx', 'mjs', 'cjs'];

/** The path by which `from` imports `to`, with the kind of ending that the first relative import in `examples` has. */
export function importPath(from: string, to: string, examples: readonly SourceFile[]): string {
  const path = relative(dirname(from), to).replaceAll(sep, '/');
  const specifier = path.startsWith('../') ? path : `./${path}`;
  const example = examples
    .flatMap(({ program }) => program.body)
    .map((statement) => (statement.type === 'ImportDeclaration' ? statement.source.value : ''))
    .find((source) => source.startsWith('.') && !/\.(json|css)$/.test(source));
  if (example && /\.[cm]?tsx?$/.test(example)) return specifier;
  // TypeScript finds .mts and .cts files only by an ending.
  const bare = example !== undefined && !EXTENSION.test(example) && !/\.[cm][jt]s$/.test(to);
  return specifier.replace(EXTENSION, bare ? '' : '.$1js');
}

/**
 * Whether importing `name` from `specifier` gives what `modelFile` exports under that name. A file that only passes the
 * name on counts, and so does a path alias; another package does not, nor a file with such a thing of its own.
 */
export function leadsTo(from: string, specifier: string, name: string, modelFile: string): boolean {
  if (!specifier.startsWith('.')) {
    const packageName = /^(@[^/]*\/)?[^/]*/.exec(specifier)![0];
    const folder = [...foldersUpFrom(dirname(from))]
      .map((up) => join(up, 'node_modules', packageName))
      .find(existsSync);
    if (folder) return modelFile.startsWith(realpathSync(folder) + sep);
    return !isBuiltin(specifier) && (name !== 'default' || stem(modelFile).endsWith(sep + specifier.split('/').at(-1)));
  }
  const base = stem(resolve(dirname(from), specifier));
  const file = [base, join(base, 'index')]
    .flatMap((path) => ENDINGS.map((ending) => `${path}.${ending}`))
    .find((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
  if (!file) return false;
  if (realpathSync(file) === modelFile) return true;
  const { text } = readTextFile(file, { lossy: true });
  const own = text.matchAll(/\b(?:class|interface|type|enum|const|function)\s+([\p{ID_Continue}$]+)\s*[^\s,}]/gu);
  return name !== 'default' && /\bexport\b[^;]*\bfrom\b/.test(text) && ![...own].some((match) => match[1] === name);
}

function stem(path: string): string {
  return path.replace(EXTENSION, '');
}
