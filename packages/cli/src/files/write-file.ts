import { randomUUID } from 'node:crypto';
import { chmodSync, existsSync, mkdirSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { messageOf, ProjectError } from '../errors.js';
import { displayPath } from './paths.js';

type Content = string | Uint8Array;

/** Replaces or creates a file in one step, with its folders. A link is followed, and permissions are kept. */
export function writeFileAtomically(path: string, content: Content): void {
  writeFilesAtomically([{ path, content }]);
}

/** Stages every file before it puts any in place, so that a full disk or a read-only folder changes none. */
export function writeFilesAtomically(files: readonly { readonly path: string; readonly content: Content }[]): void {
  const staged: { draft: string; destination: string }[] = [];
  let destination = '';
  try {
    for (const { path, content } of files) {
      const exists = existsSync(path);
      destination = exists ? realpathSync(path) : path;
      if (exists && !statSync(destination).isFile()) throw new Error('it is not a regular file');
      mkdirSync(dirname(destination), { recursive: true });
      const draft = join(dirname(destination), `.rerio-${randomUUID()}.tmp`);
      staged.push({ draft, destination });
      writeFileSync(draft, content, { flag: 'wx', flush: true });
      if (exists) chmodSync(draft, statSync(destination).mode);
    }
    for (const file of staged) {
      destination = file.destination;
      renameSync(file.draft, destination);
    }
  } catch (cause) {
    for (const { draft } of staged) rmSync(draft, { force: true });
    const reason = messageOf(cause).replace(/, \w+ '.*$/s, '');
    throw new ProjectError(`Cannot write ${displayPath(destination)}: ${reason}.`, { cause });
  }
}
