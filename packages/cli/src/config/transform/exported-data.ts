/** Below this many characters, a parser costs little and explains a fault of syntax better. */
const LARGE = 100_000;
const START = /^export default (?=\{)/m;
/** One token of plain data: space, a comment, a string with nothing to evaluate, a key, a constant or a mark. */
const TOKEN =
  /\s+|\/\/.*|'[^'\\\n]*(?:\\.[^'\\\n]*)*'|"[^"\\\n]*(?:\\.[^"\\\n]*)*"|`[^`\\$]*(?:(?:\\[\s\S]|\$(?!\{))[^`\\$]*)*`|\w+:|true\b|false\b|null\b|-?\d[\d.e+-]*|[{}[\],:]/y;

/**
 * The place of a large object of plain data that a module exports, such as the first migration of an adopted database.
 * It needs no transform, and parsing it would take a hundred times its size in memory.
 */
export function findExportedData(source: string): { start: number; end: number } | undefined {
  const found = source.length < LARGE ? null : START.exec(source);
  if (!found) return undefined;
  const start = found.index + found[0].length;
  let depth = 0;
  TOKEN.lastIndex = start;
  for (let at = start; TOKEN.test(source); at = TOKEN.lastIndex) {
    if (source[at] === '{') depth++;
    else if (source[at] === '}' && --depth === 0) return { start, end: at + 1 };
  }
  return undefined;
}
