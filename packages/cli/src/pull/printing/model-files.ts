import { reverseType } from '../../hints/block-text.js';
import { quoted } from '../../source-text.js';
import { anyValueSource } from '../modelling/any-value.js';
import { fileNameOf } from '../modelling/model-names.js';
import { Call, entriesOf, ModelThunk, partsOf, printBroken, SqlTemplate } from './code.js';
import type { ModelCode } from './model-code.js';

export interface FileStyle {
  /** The name by which the project imports core. */
  readonly core: string;
  /** The files' own ending, and the one that imports give them. */
  readonly extension: '.ts' | '.js' | '.mjs';
  readonly importExtension: string;
}

/** The text of a file for each model and of an index, by their names. */
export function modelFiles(models: readonly ModelCode[], style: FileStyle): Map<string, string> {
  const files = new Map(models.map((model) => [fileNameOf(model.name) + style.extension, modelFile(model, style)]));
  const exports = byFileName(models.map(({ name }) => name)).map((name) => `export ${from(name, style)}\n`);
  return files.set(`index${style.extension}`, exports.join(''));
}

function modelFile({ name, fields, options, reverseSides }: ModelCode, style: FileStyle): string {
  const typescript = style.extension === '.ts';
  const parts = partsOf([fields, options]);
  const callees = new Set(parts.flatMap((part) => (part instanceof Call ? part.callee.split('.')[0] : [])));
  if (parts.some((part) => part instanceof SqlTemplate)) callees.add('sql');
  if (callees.has('anyValue')) callees.add('field');
  const used = new Set(parts.flatMap((part) => (part instanceof ModelThunk ? part.name : [])));
  const others = new Set([...used, ...(typescript ? reverseSides.map(({ target }) => target) : [])]);
  others.delete(name);

  const fromCore = ['field', 'Model', 'now', 'sql'].filter((each) => each === 'Model' || callees.has(each));
  const imports = [
    `import { ${fromCore.join(', ')} } from ${quoted(style.core)};`,
    ...byFileName([...others]).map((other) => `import ${used.has(other) ? '' : 'type '}${from(other, style)}`),
  ];
  const objects = entriesOf(options).length > 0 ? [fields, options] : [fields];
  const args = [quoted(name), ...objects.map((object) => printBroken(object))];
  const members = reverseSides.map((side) => {
    const declaration = `${side.name}?: ${reverseType(side, side.target)}`;
    return typescript ? `  declare ${declaration};\n` : `  // ${declaration}\n`;
  });
  const body = members.length > 0 ? `{\n${members.join('')}}` : '{}';
  const sections = [
    imports.join('\n'),
    ...(callees.has('anyValue') ? [anyValueSource(typescript)] : []),
    `export class ${name} extends Model.define(${args.join(', ')}) ${body}`,
  ];
  return `${sections.join('\n\n')}\n`;
}

function from(name: string, { importExtension }: FileStyle): string {
  return `{ ${name} } from ${quoted(`./${fileNameOf(name)}${importExtension}`)};`;
}

function byFileName(names: readonly string[]): string[] {
  return names.toSorted((a, b) => (fileNameOf(a) < fileNameOf(b) ? -1 : 1));
}
