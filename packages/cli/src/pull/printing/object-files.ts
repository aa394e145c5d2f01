import {
  constantName,
  type Dependency,
  nameOfObject,
  objectKey,
  type SchemaObject,
  type TableName,
  tableKey,
} from '@rerio/core/tooling';
import { quoted } from '../../source-text.js';
import { fileNameOf } from '../modelling/model-names.js';
import { pluralOf } from '../modelling/omissions.js';
import { dependencyKey } from '../selecting/dependencies.js';
import { Call, type Code, Lines, print, Source, Thunk } from './code.js';
import type { ModelCode } from './model-code.js';
import { type FileStyle, importLine, ownPlace } from './module-text.js';

export const OBJECTS_FOLDER = 'objects';
/** SQL past either of these goes into a file of its own. */
const INLINE = { characters: 160, lines: 2 };

/** The module that holds the objects of a kind, such as `objects/triggers`, with no extension. */
export function moduleOfKind(kind: string): string {
  return `${OBJECTS_FOLDER}/${fileNameOf(pluralOf(kind))}`;
}

/**
 * Writes a module for each kind of object, and the SQL files beside it. No model imports these modules, and they name
 * each other only within functions, so they load in any order.
 */
export class ObjectFiles {
  readonly #files = new Map<string, string>();
  readonly #objects: Map<string, SchemaObject>;
  readonly #models: Map<string, ModelCode>;

  constructor(
    private readonly objects: readonly SchemaObject[],
    /** Each object's constant, by its key. */
    private readonly names: ReadonlyMap<string, string>,
    models: readonly ModelCode[],
    private readonly style: FileStyle,
  ) {
    this.#objects = new Map(objects.map((object) => [dependencyKey(object), object]));
    this.#models = new Map(models.map((model) => [tableKey(model.table), model]));
  }

  /** The text of each file, by its path from the models' folder. */
  write(): Map<string, string> {
    for (const module of new Set(this.objects.map(({ kind }) => moduleOfKind(kind)))) {
      const objects = this.objects.filter(({ kind }) => moduleOfKind(kind) === module);
      this.#files.set(module + this.style.extension, this.#module(module, objects));
    }
    return this.#files;
  }

  #module(module: string, objects: readonly SchemaObject[]): string {
    const imports = new Imports(module);
    const declarations = objects
      .map((object) => [this.#nameOf(object), object] as const)
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([name, object]) => {
        const head = `export const ${name} = `;
        return `${head}${print(this.#declaration(object, imports), '', head.length)};`;
      });
    const place = imports.hasFromCore('sqlFile') ? [ownPlace(this.style)] : [];
    return `${[imports.lines(this.style), ...place, ...declarations].join('\n\n')}\n`;
  }

  #declaration(object: SchemaObject, imports: Imports): Call {
    const { kind, name, schema, signature, on, uses = [], members, version } = object;
    // Only `schemaObject` can say that one extension needs another.
    if (
      kind === 'extension' &&
      object.create === undefined &&
      uses.every((used) => 'kind' in used && used.kind === 'schema')
    ) {
      return new Call(imports.fromCore('extension'), name, { schema, version });
    }
    const owner = on === undefined ? undefined : this.#table(on, imports);
    const used = uses.flatMap((dependency) => this.#dependency(dependency, imports));
    return new Call(imports.fromCore('schemaObject'), {
      kind,
      schema,
      name,
      signature,
      on: owner ? new Thunk(owner) : on,
      uses: used.length > 0 ? new Thunk(used) : undefined,
      members,
      create: this.#texts(object, 'create', imports),
      drop: this.#texts(object, 'drop', imports),
    });
  }

  #table(table: TableName, imports: Imports): Code | undefined {
    const [view, model] = [this.#objects.get(tableKey(table)), this.#models.get(tableKey(table))];
    if (view) return this.#reference(view, imports);
    return model && new Source(imports.from(fileNameOf(model.name), model.name));
  }

  #dependency(dependency: Dependency, imports: Imports): Code[] {
    if (!('table' in dependency)) {
      const object = this.#objects.get(dependencyKey(dependency));
      return [object ? this.#reference(object, imports) : { ...nameOfObject(dependency) }];
    }
    const { table, columns } = dependency;
    if (!columns || this.#objects.has(tableKey(table))) return [this.#table(table, imports) ?? { table }];
    const model = this.#models.get(tableKey(table));
    const fields = columns.flatMap((column) => model?.fieldNames.get(column) ?? []);
    if (!model || fields.length < Math.max(columns.length, 1)) return [{ table, columns }];
    const owner = imports.from(fileNameOf(model.name), model.name);
    return fields.map((field) => new Source(`${owner}.${constantName(field)}`));
  }

  #reference(object: SchemaObject, imports: Imports): Code {
    return new Source(imports.from(moduleOfKind(object.kind), this.#nameOf(object)));
  }

  #texts(object: SchemaObject, part: 'create' | 'drop', imports: Imports): Code | undefined {
    const code = (text: string, dialect?: string): Code => {
      if (!isLong(text) || !survivesInFile(text)) return text.includes('\n') ? new Lines(text) : text;
      const stem = `${moduleOfKind(object.kind)}/${fileNameOf(this.#nameOf(object))}`;
      const path = [stem, ...(part === 'drop' ? [part] : []), ...(dialect ? [fileNameOf(dialect)] : []), 'sql'].join(
        '.',
      );
      this.#files.set(path, `${text}\n`);
      return new Source(`${imports.fromCore('sqlFile')}(here, ${quoted(besideModules(path))})`);
    };
    const texts = object[part];
    if (typeof texts !== 'object') return texts === undefined ? undefined : code(texts);
    return Object.fromEntries(Object.entries(texts).map(([dialect, text = '']) => [dialect, code(text, dialect)]));
  }

  #nameOf(object: SchemaObject): string {
    return this.names.get(objectKey(object))!;
  }
}

function isLong(text: string): boolean {
  return text.length > INLINE.characters || text.split('\n').length > INLINE.lines;
}

/** Reading a file trims it and evens out its line ends, and a file cannot hold half a character. */
function survivesInFile(text: string): boolean {
  return text === text.trim() && !/[\r\0\p{Cs}]/u.test(text);
}

function besideModules(path: string): string {
  return path.startsWith(`${OBJECTS_FOLDER}/`) ? `.${path.slice(OBJECTS_FOLDER.length)}` : `../${path}`;
}

/** What one module takes from others. Each method gives the name back. */
class Imports {
  readonly #core = new Set<string>();
  readonly #others = new Map<string, Set<string>>();

  constructor(private readonly own: string) {}

  fromCore(name: string): string {
    this.#core.add(name);
    return name;
  }

  hasFromCore(name: string): boolean {
    return this.#core.has(name);
  }

  from(module: string, name: string): string {
    if (module !== this.own) this.#others.set(module, (this.#others.get(module) ?? new Set()).add(name));
    return name;
  }

  lines({ core, importExtension }: FileStyle): string {
    const others = [...this.#others]
      .map(([module, names]) => [besideModules(module) + importExtension, names] as const)
      .sort(([a], [b]) => (a < b ? -1 : 1));
    return [[core, this.#core] as const, ...others]
      .map(([from, names]) => importLine([...names].sort(), from))
      .join('\n');
  }
}
