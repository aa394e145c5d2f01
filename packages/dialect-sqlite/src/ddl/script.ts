import { type Guard, type ScriptSection, writeScript } from '@rerio/core/dialect';
import { dropsTable } from './deferred-action.js';
import type { SqliteWriter } from './writer.js';

const NO_ORPHANS: Guard = {
  query: 'SELECT 1 FROM pragma_foreign_key_check',
  message: 'Some rows refer to rows that do not exist. PRAGMA foreign_key_check lists them',
};

export function sqliteScript(writer: SqliteWriter, sections: readonly ScriptSection[]): string {
  // Outside a trigger, only a failed constraint can raise an error with a message.
  const guard = ({ query, message }: Guard) => [
    `CREATE TEMP TABLE rerio_guard (found, CONSTRAINT ${writer.name(message)} CHECK (NOT found));`,
    `INSERT INTO rerio_guard SELECT EXISTS (${query});`,
    'DROP TABLE rerio_guard;',
  ];
  const script = writeScript(sections, {
    preamble: ['.bail on', 'PRAGMA foreign_keys = ON;'],
    guard,
    transaction: (steps) =>
      steps.some(dropsTable)
        ? {
            begin: ['PRAGMA foreign_keys = OFF;', 'BEGIN IMMEDIATE;'],
            commit: [...guard(NO_ORPHANS), 'COMMIT;', 'PRAGMA foreign_keys = ON;'],
          }
        : { begin: ['BEGIN IMMEDIATE;'], commit: ['COMMIT;'] },
  });
  // The shell drops one CR from the end of each line, in a string or a name too.
  return script.replaceAll('\r\n', '\r\r\n');
}
