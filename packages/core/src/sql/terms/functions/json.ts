import { QueryDefinitionError } from '../../../errors.js';
import { jsonKind, MAX_JSON_DEPTH } from '../../../field/kinds/json.js';
import { isStorable } from '../../../field/kinds/text.js';
import type { JsonValue } from '../../../schema/table.js';
import { describeValue } from '../../../util/describe-value.js';
import type { JsonStep } from '../../nodes.js';
import { choice } from '../computations.js';
import { isJsonStep } from '../json-path.js';
import { jsonValue } from '../operands.js';
import { familyOf, isBigInt } from '../result-types.js';
import { asTerm, BOOLEAN, type Term } from '../term.js';
import { call, ofFamily } from './call.js';
import { byTruth, toText } from './casts.js';

/** Most engines get a condition for each. */
const MAX_SOUGHT_VALUES = 500;
const JSON_TYPE = jsonKind.type;

const asJson = (term: Term, user: string) => ofFamily(term, ['json'], user, 'a json field or a path() in one');

export function hasKey(item: Term, key: unknown): Term {
  if (typeof key !== 'string' || !isStorable(key)) {
    throw new QueryDefinitionError(
      `hasKey() needs text without U+0000 or a lone surrogate, not ${describeValue(key)}.`,
    );
  }
  return call('hasKey', [asJson(item, 'hasKey()')], BOOLEAN, { path: [key] });
}

export function containsJson(item: Term, value: unknown): Term {
  const sought = jsonValue(value);
  let values = 0;
  const shape: JsonValue = JSON.parse(sought.detail as string, (_, part) => {
    if (++values <= MAX_SOUGHT_VALUES) return typeof part === 'object' ? part : null;
    throw new QueryDefinitionError(`containsJson() looks for at most ${MAX_SOUGHT_VALUES} values, lists and objects.`);
  });
  return call('containsJson', [asJson(item, 'containsJson()'), sought], BOOLEAN, { shape });
}

function stepsOf(path: unknown, user: string): JsonStep[] {
  const steps: unknown[] = Array.isArray(path) ? [...path] : [path];
  if (steps.length > 0 && steps.length <= MAX_JSON_DEPTH && steps.every(isJsonStep)) return steps;
  throw new QueryDefinitionError(
    `${user} needs a key, an index from 0, or a list of 1 to ${MAX_JSON_DEPTH} of them, such as ['address', 'city'].`,
  );
}

/** Each kind in its field's JSON form. */
function jsonOf(term: Term): Term {
  const family = familyOf(term.type);
  if (family === 'json') return choice([], [term, jsonValue(null)]);
  if (family === 'boolean') return jsonOf(byTruth(term, jsonValue(true), jsonValue(false)));
  const isNumber = family === 'number' && term.type?.kind !== 'decimal' && !isBigInt(term.type);
  return call('toJson', [isNumber || !family ? term : toText(term, 'setAt()')], JSON_TYPE);
}

export function setAt(item: Term, path: unknown, value: unknown): Term {
  const term = asTerm(value);
  const args = [asJson(item, 'setAt()'), term ? jsonOf(term) : jsonValue(value)];
  return call('setAt', args, JSON_TYPE, { path: stepsOf(path, 'setAt()') });
}

export function removeAt(item: Term, path: unknown): Term {
  return call('removeAt', [asJson(item, 'removeAt()')], JSON_TYPE, { path: stepsOf(path, 'removeAt()') });
}
