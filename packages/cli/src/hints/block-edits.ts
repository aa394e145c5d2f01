import type { Class } from '@babel/types';
import { ProjectError } from '../errors.js';
import { displayPath } from '../files/paths.js';
import { MARKER, sameBlock } from './block-text.js';
import { isWithin, type SourceFile } from './source-file.js';
import {
  clearLineEnd,
  type Edit,
  indentAt,
  lineStart,
  memberIndent,
  removal,
  type SourceStyle,
} from './source-style.js';

/** From the first character of the opening marker to the last of the closing one. */
export interface Block {
  readonly start: number;
  readonly end: number;
}

const LIKE_A_MARKER = /^\W*rerio\s*hints?\W*$|^\s*-{3,}\s*rerio\b|\bhints\s*-{3,}\s*$/i;

/** @throws ProjectError where it is not plain which lines are the block's, since replacing them could lose code. */
export function findBlock(file: SourceFile, node: Class): Block | undefined {
  const members = node.body.body;
  const markers = file.comments.filter(
    (comment) =>
      isWithin(comment, node.body) &&
      !members.some((member) => isWithin(comment, member)) &&
      LIKE_A_MARKER.test(comment.value),
  );
  const [open, close] = markers;
  if (!open) return undefined;

  const damaged = (line: number, problem: string) =>
    new ProjectError(`${displayPath(file.path)} has a damaged hint block at line ${line}: ${problem}.`);
  const remedy = 'Delete what is left of the block, and run `rerio hints` again';
  const altered = markers.find(({ start, end }) => file.text.slice(start, end).trimEnd() !== MARKER);
  if (altered) throw damaged(altered.loc!.start.line, `the marker was changed. ${remedy}`);
  if (!close || markers.length > 2) {
    throw damaged(open.loc!.start.line, `it needs two markers, and has ${markers.length}. ${remedy}`);
  }

  const block = { start: open.start!, end: close.end! };
  const foreign = members.find(
    (member) => isWithin(member, block) && !(member.type === 'ClassProperty' && member.declare && member.optional),
  );
  if (foreign) throw damaged(foreign.loc!.start.line, 'your own code is between the markers. Move it below them');
  return block;
}

export interface BlockChange {
  readonly node: Class;
  readonly old: Block | undefined;
  /** What belongs between the markers. */
  readonly lines: readonly string[];
  readonly ignoreStatus: boolean;
}

/** The edits that make the block the first thing in its class. None where it is there, and right. */
export function blockEdits(file: SourceFile, { lineEnd }: SourceStyle, change: BlockChange): Edit[] {
  const { text } = file;
  const { node, old } = change;
  const lines = [MARKER, ...change.lines, MARKER];
  const opening = node.body.start! + 1;

  if (old && !node.body.body.some((member) => member.start! < old.start)) {
    const indent = lineStart(text, old.start) > opening ? indentAt(text, old.start) : memberIndent(file, node);
    const block = lines.join(lineEnd + indent);
    return sameBlock(text.slice(old.start, old.end), block, change.ignoreStatus) ? [] : [{ ...old, text: block }];
  }

  const indent = memberIndent(file, node);
  const block = lines.map((line) => lineEnd + indent + line).join('');
  const removed = old ? [removal(text, old.start, old.end)] : [];
  const end = clearLineEnd(text, opening);
  if (end !== undefined) return [{ start: end, end, text: block }, ...removed];

  // The body goes on after its brace, as in `{}`, and the rest needs a line of its own.
  const next = opening + text.slice(opening).search(/[^ \t]/);
  const nextIndent = next === node.body.end! - 1 ? indentAt(text, node.start!) : indent;
  return [{ start: opening, end: next, text: block + lineEnd + nextIndent }, ...removed];
}
