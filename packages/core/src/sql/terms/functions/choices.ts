import { QueryDefinitionError } from '../../../errors.js';
import { isStoredAsJson } from '../../compiler/helpers.js';
import { choice } from '../computations.js';
import { compare } from '../conditions.js';
import { readAs } from '../json-path.js';
import { FLOAT } from '../result-types.js';
import { makeTerm, NULL, type Term } from '../term.js';
import { call, refuseRandom } from './call.js';

/** Where an engine has no such function, each is compared with each. */
const MAX_COMPARED = 20;

/** A term where a condition holds, and NULL elsewhere. It is read as the term itself is. */
export function onlyWhere(test: Term, item: Term): Term {
  return makeTerm('case', { conditions: [test], values: [item] }, [test, item], item.type, item.domain);
}

export function extreme(name: 'greatest' | 'least', ...values: unknown[]): Term {
  if (values.length < 2 || values.length > MAX_COMPARED) {
    throw new QueryDefinitionError(`${name}() takes from 2 to ${MAX_COMPARED} values, and was given ${values.length}.`);
  }
  let chosen = choice([], values);
  if (chosen.type?.kind === 'json')
    chosen = choice(
      [],
      chosen.args.map((arg) => readAs(arg, FLOAT)),
    );
  const { type, domain } = chosen;
  if (isStoredAsJson(type)) throw new QueryDefinitionError(`${name}() does not take ${type!.kind} values.`);
  const args = chosen.args.filter((arg) => arg !== NULL);
  refuseRandom(args, `${name}()`);
  return args.length < 2 ? (args[0] ?? NULL) : call(name, args, type, {}, domain);
}

export function nullIf(given: Term, value: unknown): Term {
  const test = compare(given, '=', value);
  refuseRandom([test], 'nullIf()');
  // A path in JSON has been read as what it is compared with.
  const item = test.args[0]!;
  return makeTerm('case', { conditions: [test], values: [NULL, item] }, [test, NULL, item], item.type, item.domain);
}
