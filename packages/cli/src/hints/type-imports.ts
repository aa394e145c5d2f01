import type { ImportDeclaration, Node } from '@babel/types';
import { quoted } from '../source-text.js';
import type { Block } from './block-edits.js';
import type { ModelSite } from './model-sites.js';
import { importPath, leadsTo } from './module-paths.js';
import { isWithin, type SourceFile, spelling, walk } from './source-file.js';
import { clearLineEnd, type Edit, removal, type SourceStyle } from './source-style.js';

type Specifier = ImportDeclaration['specifiers'][number];

/** Gives a file's hint blocks the names of other models, and keeps the `import type` lines that those need. */
export class TypeImports {
  readonly #declarations: ImportDeclaration[];
  /** Type imports that only the old blocks use. Those that no new block claims are removed. */
  readonly #spare = new Set<Specifier>();
  /** Names that mean something else here. A global such as `Request` is one, if the file uses it. */
  readonly #taken = new Set<string>();
  readonly #added = new Map<ModelSite, string>();

  /** @param neighbours Files whose imports show the project's style, where this one's do not. */
  constructor(
    private readonly file: SourceFile,
    oldBlocks: readonly Block[],
    private readonly neighbours: readonly SourceFile[],
  ) {
    this.#declarations = file.program.body.filter((statement) => statement.type === 'ImportDeclaration');
    const inBlocks = new Set<string>();
    for (const [node, parent] of walk(file.program)) {
      if ((node.type !== 'Identifier' && node.type !== 'JSXIdentifier') || !isReference(node, parent)) continue;
      (oldBlocks.some((block) => isWithin(node, block)) ? inBlocks : this.#taken).add(node.name);
    }
    for (const { importKind, specifiers } of this.#declarations) {
      for (const specifier of specifiers) {
        const { name } = specifier.local;
        if (importKind === 'type' && inBlocks.has(name) && !this.#taken.has(name)) this.#spare.add(specifier);
        else this.#taken.add(name);
      }
    }
  }

  /** The type of a model's instances in this file. `undefined` where its own file does not export it. */
  typeOf(site: ModelSite): string | undefined {
    const name = site.file === this.file ? site.localName : site.exportName && this.#import(site);
    return name && !site.class ? `InstanceType<typeof ${name}>` : name;
  }

  #import(site: ModelSite): string {
    const exportName = site.exportName!;
    for (const { source, specifiers } of this.#declarations) {
      const specifier = specifiers.find((each) => importedName(each) === exportName);
      if (!specifier || [...this.#added.values()].includes(specifier.local.name)) continue;
      if (!leadsTo(this.file.path, source.value, exportName, site.file.path)) continue;
      this.#spare.delete(specifier);
      this.#taken.add(specifier.local.name);
      return specifier.local.name;
    }
    if (!this.#added.has(site)) {
      const wanted = exportName === 'default' ? (site.localName ?? 'Related') : exportName;
      let name = wanted;
      for (let n = 1; this.#taken.has(name); n++) name = `${wanted}Model${n === 1 ? '' : n}`;
      this.#taken.add(name);
      this.#added.set(site, name);
    }
    return this.#added.get(site)!;
  }

  /** Call it after the last `typeOf`. */
  edits(layout: SourceStyle): Edit[] {
    const removals = this.#declarations.flatMap((declaration) => this.#removals(declaration));
    const lines = this.#newLines(layout);
    if (lines.length === 0) return removals;

    const { text, program } = this.file;
    const last = this.#declarations.findLast(({ specifiers }) => !this.#allSpare(specifiers));
    if (last) {
      const lineEnd = clearLineEnd(text, last.end!);
      const added = lines.map((line) => layout.lineEnd + line).join('');
      const at = lineEnd ?? last.end!;
      return [...removals, { start: at, end: at, text: lineEnd === undefined ? added + layout.lineEnd : added }];
    }
    const at = program.body[0]!.start!;
    return [...removals, { start: at, end: at, text: lines.map((line) => line + layout.lineEnd).join('') }];
  }

  #newLines({ quote, semicolon }: SourceStyle): string[] {
    const byPath = new Map<string, string[]>();
    for (const [{ exportName, file }, name] of this.#added) {
      const path = importPath(this.file.path, file.path, [this.file, ...this.neighbours]);
      byPath.set(path, [...(byPath.get(path) ?? []), name === exportName ? name : `${exportName} as ${name}`]);
    }
    return [...byPath.keys()].sort().map((path) => {
      const names = byPath.get(path)!.sort().join(', ');
      return `import type { ${names} } from ${quoted(path, quote)}${semicolon}`;
    });
  }

  #allSpare(specifiers: readonly Specifier[]): boolean {
    return specifiers.length > 0 && specifiers.every((specifier) => this.#spare.has(specifier));
  }

  #removals({ specifiers, start, end }: ImportDeclaration): Edit[] {
    if (this.#allSpare(specifiers)) return [removal(this.file.text, start!, end!)];
    const lastKept = specifiers.findLastIndex((specifier) => !this.#spare.has(specifier));
    // Each takes along the comma on the side of one that stays.
    return specifiers.flatMap((specifier, at) => {
      if (!this.#spare.has(specifier)) return [];
      return at < lastKept
        ? { start: specifier.start!, end: specifiers[at + 1]!.start!, text: '' }
        : { start: specifiers[at - 1]!.end!, end: specifier.end!, text: '' };
    });
  }
}

function importedName(specifier: Specifier): string | undefined {
  if (specifier.type === 'ImportSpecifier') return spelling(specifier.imported);
  return specifier.type === 'ImportDefaultSpecifier' ? 'default' : undefined;
}

/** False for the name of a property, and for names in an import. */
function isReference(node: Node, parent: Node | undefined): boolean {
  if (!parent || /^Import\w*Specifier$/.test(parent.type)) return false;
  const { key, property, computed } = parent as { key?: Node; property?: Node; computed?: boolean };
  return computed === true || (node !== key && node !== property);
}
