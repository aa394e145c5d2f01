import { reverseType } from '../../hints/block-text.js';
import { quoted } from '../../source-text.js';
import { anyValueSource } from '../modelling/any-value.js';
import type { DerivedModels } from '../modelling/derive-models.js';
import { fileNameOf } from '../modelling/model-names.js';
import { objectNames } from '../modelling/object-names.js';
import { Call, type Code, Constant, entriesOf, ModelThunk, partsOf, print, printBroken, SqlTemplate } from './code.js';
import type { ModelCode } from './model-code.js';
import { type FileStyle, importLine } from './module-text.js';
import { moduleOfKind, OBJECTS_FOLDER, ObjectFiles } from './object-files.js';

const MEMBERS_MODULE = `${OBJECTS_FOLDER}/enum-members`;

/** The text of a file for each model, of the objects' files and of an index, by their paths from the folder. */
export function modelFiles(
  { models, objects }: Pick<DerivedModels, 'models' | 'objects'>,
  style: FileStyle,
): Map<string, string> {
  const classes = models.map(({ name }) => name);
  const constants = constantsIn(models.map(({ fields }) => fields));
  const names = objectNames(objects, [...classes, ...constants.map(({ name }) => name)]);
  const files = new Map([
    ...models.map((model) => [fileNameOf(model.name) + style.extension, modelFile(model, style)] as const),
    ...new ObjectFiles(objects, names, models, style).write(),
  ]);
  if (constants.length > 0) files.set(MEMBERS_MODULE + style.extension, membersFile(constants, style));

  const modules = [...new Set(objects.map(({ kind }) => moduleOfKind(kind)))].sort();
  const exports = [
    ...byFileName(classes).map((name) => `export ${from(name, style)}\n`),
    ...modules.map((module) => `export * from ${quoted(`./${module}${style.importExtension}`)};\n`),
  ];
  return files.set(`index${style.extension}`, exports.join(''));
}

function constantsIn(code: Code): Constant[] {
  const constants = new Set(partsOf(code).filter((part) => part instanceof Constant));
  return [...constants].sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** It imports nothing, so a model can read it while the modules still load. */
function membersFile(constants: readonly Constant[], { extension }: FileStyle): string {
  const declarations = constants.map(({ name, members }) => {
    const [head, tail] = [`export const ${name} = `, extension === '.ts' ? ' as const' : ''];
    return `${head}${print(members, '', head.length + tail.length)}${tail};\n`;
  });
  return declarations.join('\n');
}

function modelFile({ name, movesId, fields, options, reverseSides }: ModelCode, style: FileStyle): string {
  const typescript = style.extension === '.ts';
  const parts = partsOf([fields, options]);
  const callees = new Set(parts.flatMap((part) => (part instanceof Call ? part.callee.split('.')[0] : [])));
  if (parts.some((part) => part instanceof SqlTemplate)) callees.add('sql');
  if (callees.has('anyValue')) callees.add('field');
  const used = new Set(parts.flatMap((part) => (part instanceof ModelThunk ? part.name : [])));
  const others = new Set([...used, ...(typescript ? reverseSides.map(({ target }) => target) : [])]);
  others.delete(name);

  const fromCore = ['field', 'Model', 'now', 'sql'].filter((each) => each === 'Model' || callees.has(each));
  const lists = constantsIn(fields).map((constant) => constant.name);
  const imports = [
    importLine(fromCore, style.core),
    ...byFileName([...others]).map((other) => `import ${used.has(other) ? '' : 'type '}${from(other, style)}`),
    ...(lists.length > 0 ? [importLine(lists, `./${MEMBERS_MODULE}${style.importExtension}`)] : []),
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
    `export class ${name} extends Model${movesId ? '.abstract({ id: null })' : ''}.define(${args.join(', ')}) ${body}`,
  ];
  return `${sections.join('\n\n')}\n`;
}

function from(name: string, { importExtension }: FileStyle): string {
  return `{ ${name} } from ${quoted(`./${fileNameOf(name)}${importExtension}`)};`;
}

function byFileName(names: readonly string[]): string[] {
  return names.toSorted((a, b) => (fileNameOf(a) < fileNameOf(b) ? -1 : 1));
}
