import { isSymbol, type ScriptSection, tokenize, writeScript } from '@rerio/core/dialect';
import type { MysqlWriter } from './writer.js';

export function mysqlScript(writer: MysqlWriter, sections: readonly ScriptSection[]): string {
  return writeScript(sections, {
    preamble: [
      'SET NAMES utf8mb4;',
      "SET time_zone = '+00:00', sql_mode = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO,NO_ENGINE_SUBSTITUTION';",
    ],
    // SIGNAL needs an IF, which exists only in stored programs. A mode that does not exist fails with its own text.
    guard: ({ query, message }) => [
      `SET sql_mode = IF(EXISTS (${query}), ${writer.text(message.replaceAll(',', ''))}, @@sql_mode);`,
    ],
    statement: (text) => clientStatement(writer, text),
  });
}

function clientStatement(writer: MysqlWriter, sql: string): string {
  const tokens = tokenize(sql, writer.syntax);
  // The client drops a CR at the end of a line, in a string too.
  const escaped = (text: string) => text.replace(/\\?\r|\\./gs, (found) => (found.endsWith('\r') ? '\\r' : found));
  const text = tokens.map((token) => (token.kind === 'string' ? escaped(token.text) : token.text)).join('');
  // It would end the statement at the first semicolon in a trigger's body, which a dump puts in /*! … */.
  const hasBody = tokens.some((token) => isSymbol(token, ';') || /^\/\*M?!.*;/s.test(token.text));
  return hasBody ? `DELIMITER //;//\n${text}\n//;//\nDELIMITER ;` : `${text};`;
}
