import { describeValue } from '../../util/describe-value.js';
import { isPlainObject } from '../../util/objects.js';
import { ValidationFailure } from '../validation-failure.js';
import type { Kind } from './kind.js';
import { isStorable, UNSTORABLE } from './text.js';

/** MariaDB takes no deeper JSON. */
export const MAX_JSON_DEPTH = 31;
/** Objects that share their parts can stand for far more text than they take in memory. */
const MAX_JSON_VALUES = 5_000_000;
const MAX_ISSUES = 100;

class JsonInspection {
  readonly issues: { path: (string | number)[]; message: string }[] = [];
  readonly #path: (string | number)[] = [];
  readonly #ancestors: object[] = [];
  #budget = MAX_JSON_VALUES;

  visit(value: unknown): void {
    if (--this.#budget === 0) this.#stop(`must hold at most ${MAX_JSON_VALUES} values`);
    else if (typeof value === 'string') this.#require(isStorable(value), UNSTORABLE);
    else if (typeof value === 'number') this.#require(Number.isFinite(value), 'must be a finite number');
    else if (Array.isArray(value) || isPlainObject(value)) this.#enter(value);
    else if (value !== null && typeof value !== 'boolean') {
      this.#require(
        false,
        `must be plain JSON, not ${typeof value === 'object' && !(value instanceof Date) ? 'an instance of a class' : describeValue(value)}`,
      );
    }
  }

  #enter(value: unknown[] | Record<string, unknown>): void {
    if (this.#ancestors.includes(value)) this.#stop('must not contain itself');
    else if (this.#ancestors.length === MAX_JSON_DEPTH)
      this.#stop(`must be nested at most ${MAX_JSON_DEPTH} levels deep`);
    this.#ancestors.push(value);
    for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) {
      if (this.#budget <= 0) break;
      const item = (value as Record<string | number, unknown>)[key];
      this.#path.push(key);
      if (typeof key === 'string') this.#require(isStorable(key), UNSTORABLE);
      // As in JSON.stringify, a property that is undefined is absent.
      if (item !== undefined || typeof key === 'number') this.visit(item);
      this.#path.pop();
    }
    this.#ancestors.pop();
  }

  #require(holds: boolean, message: string): void {
    if (!holds && this.issues.push({ path: [...this.#path], message }) === MAX_ISSUES) this.#budget = 0;
  }

  #stop(message: string): void {
    this.#require(false, message);
    this.#budget = 0;
  }
}

export const jsonKind: Kind = {
  name: 'json',
  type: { kind: 'json' },
  mutable: true,
  convert(value) {
    const inspection = new JsonInspection();
    inspection.visit(value);
    return inspection.issues.length > 0 ? new ValidationFailure(inspection.issues) : value;
  },
  toStored: (value: unknown) => JSON.stringify(value),
  fromStored: (text: string) => JSON.parse(text),
  toJson: (value: unknown) => JSON.parse(JSON.stringify(value)),
  jsonSchema: (io) => (io === 'input' ? { not: { enum: [null] } } : {}),
};
