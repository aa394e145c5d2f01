import { QueryDefinitionError, type RerioError } from '../errors.js';
import { describeValue } from './describe-value.js';
import { isPlainObject } from './objects.js';

// JavaScript passes over an argument or an option that nothing reads. Here each is an error.

const FLAGS = ['all', 'hard', 'returning'];

/** An object of options, in which a misspelt name is an error. */
export function optionsOf(
  given: unknown,
  allowed: readonly string[],
  user: string,
  advice = '',
): Record<string, unknown> {
  if (given === undefined) return {};
  if (!isPlainObject(given))
    throw new QueryDefinitionError(`${user} takes { ${allowed.join(', ')} }, not ${describeValue(given)}.`);
  for (const [name, value] of Object.entries(given)) {
    if (!allowed.includes(name)) {
      const quoted = JSON.stringify(name.slice(0, 80));
      throw new QueryDefinitionError(`${user} has no option ${quoted}. It takes { ${allowed.join(', ')} }.${advice}`);
    }
    if (FLAGS.includes(name) && value && value !== true)
      throw new QueryDefinitionError(
        `The option ${name} of ${user} must be true or false, not ${describeValue(value)}.`,
      );
  }
  return given;
}

type Call = (...args: unknown[]) => unknown;

const AMOUNTS = ['no argument', 'one argument', 'at most two arguments', 'at most three arguments'];

/** The arguments of a call that takes at most `most`. Such a function may still be used as a callback. */
export function argumentsOf(
  name: string,
  args: readonly unknown[],
  most: number,
  Refusal: typeof RerioError = QueryDefinitionError,
): readonly unknown[] {
  if (args.length <= most || args.slice(most).every((arg) => arg === undefined)) return args;
  if (isIteration(args)) return args.slice(0, Math.min(most, 1));
  // A promise or an event hands its callback a value, which is no option.
  if (most === 0 && typeof args[0] === 'object' && !isPlainObject(args[0])) return [];
  throw new Refusal(`${name}() takes ${AMOUNTS[most]}, and was given ${args.length}.`);
}

/** What `map`, `forEach` and their kin give a callback: an item, its index or key, and the collection. */
function isIteration([item, key, collection, ...rest]: readonly unknown[]): boolean {
  if (typeof collection !== 'object' || collection === null || rest.length > 0) return false;
  if (Array.isArray(collection)) return typeof key === 'number';
  return collection instanceof Set || collection instanceof Map || Reflect.get(collection, String(key)) === item;
}

/** Makes methods check their arguments so. Each list of names stands at the index of the most that they take. */
export function limitArguments<Holder extends object>(
  holder: Holder,
  byCount: readonly (readonly (keyof Holder & string)[])[],
  Refusal?: typeof RerioError,
): void {
  for (const [most, names] of byCount.entries()) {
    for (const name of names) {
      const method = holder[name] as Call;
      const rejects = method.constructor.name === 'AsyncFunction';
      const checked = function (this: unknown, ...args: unknown[]) {
        if (args.length <= most) return method.apply(this, args);
        // Taken off its object, it is a callback, and its caller may add anything.
        if (this === undefined) return method(...args.slice(0, Math.min(most, 1)));
        const call = () => method.call(this, ...argumentsOf(name, args, most, Refusal));
        return rejects ? new Promise((resolve) => resolve(call())) : call();
      };
      holder[name] = Object.defineProperty(checked, 'name', { value: name }) as never;
    }
  }
}
