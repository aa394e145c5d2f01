import { suggestion } from '../definition/names.js';
import type { ModelMeta } from '../model-meta.js';

/** Names may come from outside input, and to search for a likeness is slow. */
const MAX_NAMES = 100;
const seen = new WeakMap<ModelMeta, Set<string>>();

/**
 * Warns once of a new property whose name is nearly that of a field. It is no error, since a program may mean it: `page`
 * beside `pages` is a fair name.
 */
export function warnIfMisspelt(meta: ModelMeta, name: string): void {
  const names = seen.get(meta) ?? new Set();
  if (names.has(name) || names.size === MAX_NAMES || name.startsWith('_') || name.startsWith('$')) return;
  seen.set(meta, names.add(name));
  const near = suggestion(name, [...meta.structure.byName.keys(), ...meta.relations.all().map(({ name }) => name)]);
  if (near === '') return;
  process.emitWarning(
    `${meta.name}.${name} is not a field, so its value will not be saved.${near} If it is a property of your own, ` +
      `declare it in the class.`,
    'RerioWarning',
  );
}
