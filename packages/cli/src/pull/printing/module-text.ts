import { quoted } from '../../source-text.js';
import { print, Source } from './code.js';

export interface FileStyle {
  /** The name by which the project imports core. */
  readonly core: string;
  /** The files' own ending, and the one that imports give them. */
  readonly extension: '.ts' | '.js' | '.mjs';
  readonly importExtension: string;
  /** The files will run as CommonJS. */
  readonly commonJs: boolean;
}

/** An import, with a name on each line where one line is too short. */
export function importLine(names: readonly string[], from: string): string {
  const tail = ` from ${quoted(from)};`;
  const list = print(
    names.map((name) => new Source(name)),
    '',
    'import  '.length + tail.length,
  ).slice(1, -1);
  return `import {${list.includes('\n') ? list : ` ${list} `}}${tail}`;
}

/** Declares `here`, the module's own place. It compiles without the types of Node or of the DOM. */
export function ownPlace({ commonJs, extension }: FileStyle): string {
  if (commonJs) return 'declare const __filename: string;\nconst here = __filename;';
  return `const here = ${extension === '.ts' ? '(import.meta as { url: string })' : 'import.meta'}.url;`;
}
