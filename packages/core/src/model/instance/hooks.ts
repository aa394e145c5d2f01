import { ModelDefinitionError } from '../../errors.js';
import { HOOKS, quoted } from '../definition/names.js';
import { callHook, outlasts } from './calls.js';
import type { InstanceState } from './state.js';

export type Hook = (typeof HOOKS)[number];
export type ModelEvent = Hook | 'relationAdd' | 'relationRemove';
type Listener = (instance: object, detail?: unknown) => unknown;

const EVENTS: readonly string[] = [...HOOKS, 'relationAdd', 'relationRemove'];
const NONE: readonly never[] = [];
const listeners = new WeakMap<object, Set<{ readonly event: string; readonly listener: Listener }>>();
let listening = 0;

/** What `Model` has for each hook, so that an override can call `super`. */
export function noHook(): void {}

export function listen(modelClass: object, event: unknown, listener: unknown): () => void {
  if (!EVENTS.includes(event as string) || typeof listener !== 'function') {
    throw new ModelDefinitionError(
      `on(${quoted(event)}) needs a function, and one of these events: ${EVENTS.join(', ')}.`,
    );
  }
  const entry = { event: event as string, listener: listener as Listener };
  const own = listeners.get(modelClass) ?? new Set();
  listeners.set(modelClass, own.add(entry));
  listening++;
  return () => {
    if (own.delete(entry)) listening--;
  };
}

/** A parent's come first. */
function listenersOf(modelClass: object | null, event: ModelEvent): readonly Listener[] {
  if (listening === 0 || modelClass === null) return NONE;
  const own = [...(listeners.get(modelClass) ?? NONE)].filter((entry) => entry.event === event);
  return [...listenersOf(Object.getPrototypeOf(modelClass), event), ...own.map((entry) => entry.listener)];
}

export function hasHooks({ meta, target }: InstanceState, hooks: readonly Hook[]): boolean {
  for (const hook of hooks) if (target[hook] !== noHook || listenersOf(meta.modelClass, hook).length > 0) return true;
  return false;
}

/**
 * Whether a save or a delete may await the user's code. Every one asks this, so it names each hook, which is quicker
 * than a loop.
 */
export function awaitsHooks(state: InstanceState): boolean {
  const { validate, beforeSave, beforeCreate, beforeUpdate, beforeDelete } = state.target;
  const { afterSave, afterCreate, afterUpdate, afterDelete } = state.target;
  // These run in a transaction, whose commit callbacks are awaited too.
  if (afterSave !== noHook || afterCreate !== noHook || afterUpdate !== noHook || afterDelete !== noHook) return true;
  if (isAwaited(validate) || isAwaited(beforeSave) || isAwaited(beforeCreate)) return true;
  if (isAwaited(beforeUpdate) || isAwaited(beforeDelete)) return true;
  return listening > 0 && HOOKS.some((hook) => listenersOf(state.meta.modelClass, hook).length > 0);
}

function isAwaited(method: unknown): boolean {
  return method !== noHook && outlasts(method);
}

/** Instances of one class have the same hooks, even where a class field defines them. */
export function someHasHooks(states: readonly InstanceState[], hooks: readonly Hook[]): boolean {
  let checked: unknown;
  for (const state of states) {
    if (state.meta !== checked && hasHooks(state, hooks)) return true;
    checked = state.meta;
  }
  return false;
}

/** For each hook, the method and then its listeners. */
export async function runHooks(state: InstanceState, hooks: readonly Hook[]): Promise<void> {
  for (const hook of hooks) {
    const method = state.target[hook] as () => unknown;
    if (method !== noHook) await callHook(state, method);
    for (const listener of listenersOf(state.meta.modelClass, hook)) await listener(state.proxy);
    // What this hook puts in a relation is part of the loading.
    if (hook === 'afterLoad' && state.notes?.hasGiven) state.notes.given.clear();
  }
}

export async function emit(state: InstanceState, event: ModelEvent, detail: unknown): Promise<void> {
  for (const listener of listenersOf(state.meta.modelClass, event)) await listener(state.proxy, detail);
}
