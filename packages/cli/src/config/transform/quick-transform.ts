import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { importUnbundled } from '../import-unbundled.js';
import { findExportedData } from './exported-data.js';
import { type Edit, type ModuleStatements, readModuleStatements } from './module-statements.js';
import { withTrueEnding } from './source-path.js';

/** Where transformed code finds `ModuleScope`. */
export const SCOPE_MODULE = 'rerio:module-scope';

interface SourceFile {
  readonly source: string;
  readonly filename: string;
  readonly ts?: boolean;
  /** Its imports are awaited. */
  readonly async?: boolean;
}

interface Token {
  readonly type: { readonly label?: string };
  readonly start: number;
  readonly end: number;
}

/** Sucrase drops a namespace with all its values. */
const NAMESPACE = /(?<!\bdeclare\s+)\b(?:namespace|module)\s+[\p{ID_Continue}$.]+\s*\{/u;
const IMPORT_EXPRESSION = /\bimport\s*[.(/]/;
const META = '__rerio_meta';
const DATA = '__rerio_data';

/**
 * Turns a module into the body of a CommonJS function for jiti, line for line, in time that grows with its length.
 * Babel's grows with the square of its exports. It gives `undefined` for what it leaves to Babel: decorators,
 * namespaces, JSX, `import()` and faults of syntax.
 */
export async function createQuickTransform(): Promise<(file: SourceFile) => string | undefined> {
  const [{ transform }, { parse }] = await Promise.all([
    importUnbundled<typeof import('sucrase')>('sucrase'),
    importUnbundled<typeof import('@babel/parser')>('@babel/parser'),
  ]);
  const read = ({ source, ts, async }: SourceFile) => {
    try {
      const code = ts ? transform(source, { transforms: ['typescript'], disableESTransforms: true }).code : source;
      const options = { tokens: IMPORT_EXPRESSION.test(code), allowAwaitOutsideFunction: async, attachComment: false };
      return { code, ...parse(code, { sourceType: 'module', ...options }) };
    } catch {
      return undefined;
    }
  };
  const transformAll = (file: SourceFile) => {
    const parsed = file.ts && NAMESPACE.test(file.source) ? undefined : read(file);
    const statements = parsed && readModuleStatements(parsed.program.body);
    const metaEdits = parsed && editsOfMeta((parsed.tokens ?? []) as Token[]);
    if (!parsed || !statements || !metaEdits) return undefined;
    const body = edited(parsed.code, [...statements.edits, ...metaEdits]).replace(/^#!/, '//');
    return wrap(body, statements, file);
  };
  return (file) => {
    const { source } = file;
    const data = source.includes(DATA) ? undefined : findExportedData(source);
    if (!data) return transformAll(file);
    const rest = transformAll({ ...file, source: source.slice(0, data.start) + DATA + source.slice(data.end) });
    return rest?.replace(DATA, () => source.slice(data.start, data.end));
  };
}

function editsOfMeta(tokens: readonly Token[]): Edit[] | undefined {
  const code = tokens.filter(({ type }) => type.label !== undefined);
  const edits: Edit[] = [];
  for (const [at, { type, start }] of code.entries()) {
    if (type.label !== 'import' || code[at - 1]?.type.label === '.') continue;
    const next = code[at + 1]?.type.label;
    if (next === '(') return undefined;
    if (next === '.') edits.push({ start, end: code[at + 2]!.end, text: META });
  }
  return edits;
}

function edited(code: string, edits: Edit[]): string {
  let result = '';
  let at = 0;
  for (const { start, end, text } of edits.sort((a, b) => a.start - b.start)) {
    result += code.slice(at, start) + text + code.slice(start, end).replace(/[^\n]/g, '');
    at = end;
  }
  return result + code.slice(at);
}

/** The module's own names may hide `require` and `exports`, so all that it needs of them is taken outside. */
function wrap(body: string, { imports, exports, isExporting }: ModuleStatements, file: SourceFile): string {
  const quote = JSON.stringify;
  const { filename, async } = file;
  const meta = quote({ url: pathToFileURL(filename).href, filename, dirname: dirname(filename) });
  // A module lists its exports by name.
  const getters = [...exports.keys()].sort().map((name) => `[${quote(name)}]: () => ${exports.get(name)}`);
  const loads = imports.map(({ specifier, names, exportsAll }) => {
    const module = `${async ? 'await ' : ''}__rerio_load(${quote(withTrueEnding(specifier, filename))})`;
    const bindings = [...names].map(([local, name]) => `[${quote(local)}]: ${quote(name)}`);
    return exportsAll ? `__rerio.exportAll(${module});` : `__rerio.import(${module}, { ${bindings} });`;
  });
  return [
    `const __rerio = new (require(${quote(SCOPE_MODULE)}).ModuleScope)(exports),`,
    `__rerio_load = ${async ? 'jitiImport' : 'require'},`,
    `${META} = { ...${meta}, env: process.env, resolve: jitiESMResolve };`,
    `with (__rerio.imports) return (${async ? 'async ' : ''}() => { 'use strict';`,
    isExporting ? `__rerio.export({ ${getters} });` : '',
    ...loads,
    `${body}\n})();`,
  ].join(' ');
}
