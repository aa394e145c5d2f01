import { ValidationError } from '../../errors.js';
import { jsonSafe } from '../../field/json-safe.js';
import { stateOf } from '../instance/state.js';
import { MAX_RELATION_DEPTH } from '../relations/relation.js';
import { computedValue } from './computed-value.js';
import { JSON_FORM, JSON_WITHOUT_NULL, type OutputForm, PLAIN_FORM } from './forms.js';
import { MemberFilter, readOptions, selectionOf } from './member-filter.js';

type Values = Record<string, unknown>;
type Serialisable = { toJSON(): unknown };

/** An instance is written once for each path to it. Where many refer to each other, that is soon without end. */
const MAX_AVERAGE_COPIES = 1000;

/** The instances being written. A computed value may call `toJSON()`, so all calls share the list. */
const ancestors: object[] = [];
const related = new Set<object>();
let copies = 0;

/** An instance as an object that JSON holds. */
export function dump(instance: object, options?: unknown): Values {
  if (options === undefined) return dumpSelected(instance, MemberFilter.everything, JSON_FORM);
  const { meta } = stateOf(instance)!;
  const given = readOptions(`${meta.name}.dump()`, options, ['include', 'exclude', 'excludeNull']);
  return dumpSelected(
    instance,
    selectionOf(meta, given, (steps) => mayBeAnnotated(instance, steps)),
    given.excludeNull === true ? JSON_WITHOUT_NULL : JSON_FORM,
  );
}

/** Whether a path ends in an annotation. Past a relation that was loaded and is empty, nothing can tell. */
function mayBeAnnotated(value: unknown, steps: readonly string[]): boolean {
  if (Array.isArray(value)) return value.length === 0 || value.some((item) => mayBeAnnotated(item, steps));
  const state = stateOf(value);
  if (state === undefined) return value === null;
  const [name, ...rest] = steps as [string, ...string[]];
  return rest.length > 0 ? mayBeAnnotated(state.target[name], rest) : Boolean(state.notes?.annotations?.has(name));
}

/** The members that `dump` gives, with their values as the instance holds them. */
export function plainOf(instance: object): Values {
  return dumpSelected(instance, MemberFilter.everything, PLAIN_FORM);
}

function dumpSelected(instance: object, filter: MemberFilter, form: OutputForm): Values {
  if (ancestors.length > MAX_RELATION_DEPTH) refuse(`goes through more than ${MAX_RELATION_DEPTH} relations`);
  if (ancestors.length > 0 && ++copies > related.add(instance).size * MAX_AVERAGE_COPIES) {
    refuse(`would repeat its instances more than ${MAX_AVERAGE_COPIES} times each`);
  }
  const repeated = ancestors.includes(instance);
  ancestors.push(instance);
  try {
    return write(instance, filter, form, repeated);
  } finally {
    ancestors.pop();
    if (ancestors.length === 0 && copies > 0) {
      copies = 0;
      related.clear();
    }
  }
}

/** A `toJSON` of the class's own may hide values, so it holds here too, unless options ask for something else. */
function dumpRelated(instance: object, filter: MemberFilter, form: OutputForm): unknown {
  const { toJSON } = instance as Serialisable;
  const inherited = toJSON === (stateOf(instance)!.meta.rootClass.prototype as Serialisable).toJSON;
  if (inherited || filter !== MemberFilter.everything || form !== JSON_FORM)
    return dumpSelected(instance, filter, form);
  const own = toJSON.call(instance);
  ancestors.push(instance);
  try {
    const json = jsonSafe(own, (part) => {
      if (!stateOf(part)) return undefined;
      return ancestors.includes(part) ? null : dumpRelated(part, filter, form);
    });
    return json ?? null;
  } finally {
    ancestors.pop();
  }
}

function refuse(problem: string): never {
  const message = `cannot be serialised, since it ${problem}. Leave relations out with dump({ exclude })`;
  throw new ValidationError(stateOf(ancestors[0])!.meta.name, [{ path: [], message }]);
}

/** @param repeated It is being written further out, so it gets nothing that could lead back there. */
function write(instance: object, filter: MemberFilter, form: OutputForm, repeated: boolean): Values {
  const { meta, target, notes } = stateOf(instance)!;
  const output: Values = {};
  const add = (name: string, value: unknown) => {
    if (value !== undefined && (value !== null || !form.excludeNull)) output[name] = value;
  };
  // Only a direct way back is left out. A list or an object would be wrong without one of its parts.
  const nested = (value: unknown, name: string): unknown => {
    if (typeof value !== 'object' || value === null) return form.other(value);
    if (ancestors.includes(value)) return undefined;
    let leadsOn = false;
    const json = form.other(value, (part) => {
      if (!stateOf(part)) return undefined;
      leadsOn = true;
      return repeated ? null : dumpRelated(part, filter.under(name), form);
    });
    return repeated && leadsOn ? undefined : json;
  };

  for (const field of meta.structure.fields) {
    const { name, kind, options } = field;
    if (options.hidden || !filter.admits(name)) continue;
    add(name, kind.name === 'virtual' ? nested(target[name], name) : form.stored(field, target[name]));
  }
  for (const name of meta.definition.computed.keys()) {
    if (filter.admits(name)) add(name, nested(computedValue(instance, meta, target, name), name));
  }
  for (const [name, field] of notes?.annotations ?? [])
    if (filter.admits(name)) add(name, form.stored(field, target[name]));
  for (const { name, options, many } of meta.relations.all()) {
    if (options.hidden) continue;
    if (Object.hasOwn(target, name) && filter.admits(name)) add(name, nested(target[name], name));
    if (!many) continue;
    const count = `${name}Count`;
    if (
      typeof target[count] === 'number' &&
      !meta.hasMember(count) &&
      !notes?.annotations?.has(count) &&
      filter.admits(count)
    ) {
      output[count] = target[count];
    }
  }
  return output;
}
