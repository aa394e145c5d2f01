// Checks the syntax of the T-SQL files that it is given. With none, it only sets the parser up.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { loadParser, ParserUnavailable } from './parser.js';

try {
  const parse = await loadParser();
  for (const file of process.argv.slice(2)) {
    // npm runs a script in the root, wherever it was called.
    for (const { line, message } of await parse(readFileSync(resolve(process.env.INIT_CWD ?? '.', file)))) {
      console.error(`${file}:${line}: ${message}`);
      process.exitCode = 1;
    }
  }
} catch (error) {
  if (!(error instanceof ParserUnavailable) && error.code !== 'ENOENT') throw error;
  console.error(`Could not check the T-SQL. ${error.message}`);
  process.exitCode = 2;
}
