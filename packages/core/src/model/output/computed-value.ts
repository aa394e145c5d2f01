import type { ModelMeta } from '../model-meta.js';

type Values = Record<string, unknown>;

/** A computed field's value; `undefined` where it needs a field that the query left out. */
export function computedValue(instance: object, meta: ModelMeta, target: Values, name: string): unknown {
  const { fields, byName } = meta.structure;
  const partial = fields.some((field) =>
    field.stored ? !field.serverFilled && target[field.name] === undefined : !(field.name in target),
  );
  if (!partial) return (instance as Values)[name];

  let incomplete = false;
  const watched = new Proxy(instance, {
    get(_, key, receiver) {
      incomplete ||= byName.has(key as string) && target[key as string] === undefined;
      return Reflect.get(instance, key, receiver);
    },
  });
  // A getter that reads a #private member works on the instance alone.
  for (const receiver of [watched, instance]) {
    try {
      const value: unknown = Reflect.get(instance, name, receiver);
      return incomplete ? undefined : value;
    } catch (error) {
      if (incomplete) break;
      if (!(error instanceof TypeError)) throw error;
    }
  }
  return undefined;
}
