import type { Class } from '@babel/types';
import { extendedPartOfTable, type ModelDescription, type RelationDescription } from '@rerio/core/tooling';
import { ProjectError } from '../errors.js';
import { displayPath } from '../files/paths.js';
import { oneLine, propertyKey } from '../source-text.js';
import { type Block, blockEdits, findBlock } from './block-edits.js';
import { reverseType, withoutIndexes } from './block-text.js';
import type { ModelSite } from './model-sites.js';
import { isWithin, type SourceFile, spelling } from './source-file.js';
import { applyEdits, layoutOf } from './source-style.js';
import { TypeImports } from './type-imports.js';

export interface HintedClass {
  readonly node: Class;
  readonly model: ModelDescription;
  readonly tableLines: readonly string[];
}

export interface HintContext {
  /** All files that define models. */
  readonly files: readonly SourceFile[];
  readonly checkOnly: boolean;
  readonly ignoreStatus: boolean;
  siteOf(modelName: string): ModelSite | 'unreadable' | undefined;
  warn(message: string): void;
}

/** A file's text with the hint block of each class, and their imports, brought up to date. */
export function withHints(file: SourceFile, classes: readonly HintedClass[], context: HintContext): string {
  const layout = layoutOf(file);
  const blocks = classes.map(({ node }) => findBlock(file, node));
  const imports = new TypeImports(
    file,
    blocks.filter((block) => block !== undefined),
    context.files,
  );

  const reverseLine = (model: ModelDescription, relation: RelationDescription) => {
    const key = propertyKey(relation.name, layout.quote);
    // In JavaScript a declaration would be a real field, which every instance would then have.
    const comment = `// ${oneLine(`${key}?: ${reverseType(relation, relation.target)}`)}`;
    if (!file.typescript) return comment;
    const site = context.siteOf(relation.target);
    if (site === 'unreadable') {
      throw new ProjectError(`${displayPath(file.path)} was left alone until ${relation.target} can be found.`);
    }
    const type = site && imports.typeOf(site);
    if (type) return `declare ${key}?: ${reverseType(relation, type)}${layout.semicolon}`;
    const remedy = site
      ? `export ${relation.target} from its file`
      : `add the file of ${relation.target} to \`sources\``;
    context.warn(`${model.name}.${relation.name} has no type. To give it one, ${remedy}.`);
    return comment;
  };

  const edits = classes.flatMap(({ node, model, tableLines }, at) => {
    const old = blocks[at];
    const own = ownMembers(node, old);
    const reverses = model.relations
      .filter(({ reverse, name }) => reverse && !own.has(name))
      // Their own order is that in which the files happened to load.
      .sort((a, b) => (a.name < b.name ? -1 : 1));
    const lines = [...tableLines, ...reverses.map((relation) => reverseLine(model, relation))];
    const editsFor = (wanted: readonly string[]) =>
      blockEdits(file, layout, { node, old, lines: wanted, ignoreStatus: context.ignoreStatus });
    // The first release listed no indexes, and an upgrade must not fail a project's check.
    const mayBeOlder = context.checkOnly && extendedPartOfTable(model.table) === undefined;
    return mayBeOlder && editsFor(withoutIndexes(lines)).length === 0 ? [] : editsFor(lines);
  });
  return applyEdits(file.text, [...edits, ...imports.edits(layout)]);
}

/** The instance members that a class declares outside its block. */
function ownMembers(node: Class, block: Block | undefined): Set<string | undefined> {
  const members = node.body.body.filter((member) => !(block && isWithin(member, block)));
  return new Set(members.map((member) => ('key' in member && !member.static ? spelling(member.key) : undefined)));
}
