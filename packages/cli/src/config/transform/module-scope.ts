type Getters = Readonly<Record<string, () => unknown>>;

/** What a transformed module calls in place of its `import` and `export` statements. */
export class ModuleScope {
  /** The module's code runs in a `with` of this, so its imports stay live without being rewritten. */
  readonly imports: object = Object.create(null);

  constructor(private readonly exports: object) {}

  export(getters: Getters): void {
    Object.defineProperty(this.exports, '__esModule', { value: true });
    for (const [name, get] of Object.entries(getters)) define(this.exports, name, () => onceInitialised(get));
  }

  /** @param names The exported name for each local one, or `null` for the whole module. */
  import(module: unknown, names: Readonly<Record<string, string | null>>): void {
    const namespace = Object(module).__esModule ? Object(module) : { ...Object(module), default: module };
    for (const [local, name] of Object.entries(names)) {
      define(this.imports, local, () => (name === null ? namespace : namespace[name]));
    }
  }

  exportAll(module: Readonly<Record<string, unknown>>): void {
    for (const name of Object.keys(module)) {
      if (name !== 'default' && !Object.hasOwn(this.exports, name)) define(this.exports, name, () => module[name]);
    }
  }
}

function define(target: object, name: string, get: () => unknown): void {
  Object.defineProperty(target, name, { enumerable: true, get });
}

/** In a cycle of imports, an export that is read too early is `undefined`, as in CommonJS. */
function onceInitialised(get: () => unknown): unknown {
  try {
    return get();
  } catch (error) {
    if (error instanceof ReferenceError) return undefined;
    throw error;
  }
}
