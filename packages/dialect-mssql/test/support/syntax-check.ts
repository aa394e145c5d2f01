import { reportUnavailable } from '../../../../e2e/harness/unavailable.js';
import { loadParser, ParserUnavailable } from '../../../../scripts/tsql/parser.js';

const parse = await loadParser().catch((error) => {
  if (!(error instanceof ParserUnavailable)) throw error;
  reportUnavailable('the T-SQL parser', error.message);
});

/** For `test.skipIf(!hasChecker)`. */
export const hasChecker = parse !== undefined;

/** What the parser has against some batches or scripts, each fault with its line. Empty where all are well formed. */
export async function syntaxErrors(batches) {
  if (batches.length === 0) throw new Error('There is nothing to check.');
  const text = `${[...new Set(batches)].join('\nGO\n')}\n`;
  const lines = text.split('\n');
  return (await parse(text)).map(({ line, message }) => `${message} ${lines[line - 1].slice(0, 2000)}`);
}
