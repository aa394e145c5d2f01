import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

/** In the order in which jiti tries them. */
const ENDINGS = ['.js', '.mjs', '.cjs', '.ts', '.tsx', '.mts', '.cts'];

/**
 * A relative import with the ending that its file has. jiti finds that by trial, and each miss costs an error with its
 * stack, some twenty for `./book.js` beside `book.ts`.
 */
export function withTrueEnding(specifier: string, importer: string): string {
  if (!/^\.\.?\//.test(specifier)) return specifier;
  const candidates = /\.[cm]?js$/.test(specifier)
    ? [specifier, specifier.replace(/js$/, 'ts')]
    : [specifier, ...['', '/index'].flatMap((name) => ENDINGS.map((ending) => specifier + name + ending))];
  return candidates.find((each) => isFile(resolve(dirname(importer), each))) ?? specifier;
}

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() === true;
  } catch {
    return false;
  }
}
