import type { Class } from '@babel/types';
import { type SourceFile, walk } from './source-file.js';

/** Replaces the text from `start` to `end`. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** How a file is written, so that new lines look like the others. */
export interface SourceStyle {
  readonly lineEnd: string;
  readonly quote: string;
  readonly semicolon: string;
}

export function layoutOf({ text, program }: SourceFile): SourceStyle {
  const ends = text.match(/\r\n|\r|\n/g) ?? [];
  const count = (end: string) => ends.filter((each) => each === end).length;
  const lineEnd = ['\n', '\r\n', '\r'].reduce((most, end) => (count(end) > count(most) ? end : most));
  const string = [...walk(program)].find(([node]) => node.type === 'StringLiteral')?.[0];
  const statement = program.body.find(({ type }) => type === 'ImportDeclaration' || type === 'VariableDeclaration');
  return {
    lineEnd,
    quote: string ? text[string.start!]! : "'",
    semicolon: !statement || text[statement.end! - 1] === ';' ? ';' : '',
  };
}

export function lineStart(text: string, position: number): number {
  let start = position;
  while (start > 0 && text[start - 1] !== '\n' && text[start - 1] !== '\r') start--;
  return start;
}

/** The spaces or tabs that start the line of `position`. */
export function indentAt(text: string, position: number): string {
  return /^[ \t]*/.exec(text.slice(lineStart(text, position), position))![0];
}

/** The end of the line, if only spaces and comments follow `position` on it. */
export function clearLineEnd(text: string, position: number): number | undefined {
  const rest = /(?:[ \t]*\/\*(?:(?!\*\/).)*\*\/)*[ \t]*(?:\/\/.*)?(?=[\r\n]|$)/y;
  rest.lastIndex = position;
  return rest.test(text) ? rest.lastIndex : undefined;
}

/** The indentation of a class's members: that of the first, or else one step in from the class. */
export function memberIndent({ text }: SourceFile, node: Class): string {
  const first = node.body.body[0]?.start;
  if (first && lineStart(text, first) > node.body.start!) return indentAt(text, first);
  // The lines of a block comment are indented by one more space.
  const step = /^(\t| +)(?![\s*])/m.exec(text)?.[1] ?? '  ';
  return indentAt(text, node.start!) + step;
}

/** Takes out a stretch of text, with its lines where it has them to itself. */
export function removal(text: string, start: number, end: number): Edit {
  const from = lineStart(text, start);
  const after = /^[ \t]*(\r\n|\r|\n)/.exec(text.slice(end))?.[0];
  const alone = after !== undefined && text.slice(from, start).trim() === '';
  return alone ? { start: from, end: end + after.length, text: '' } : { start, end, text: '' };
}

export function applyEdits(text: string, edits: readonly Edit[]): string {
  let result = '';
  let position = 0;
  for (const edit of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    result += text.slice(position, edit.start) + edit.text;
    position = Math.max(position, edit.end);
  }
  return result + text.slice(position);
}
