import { expected, ValidationFailure } from '../validation-failure.js';
import { type GivenOptions, type Kind, wholeOption } from './kind.js';

const BASE64 = /^[A-Za-z0-9+/]*={0,2}$/;

export function binaryKind(options: GivenOptions): Kind {
  const maxLength = wholeOption(options, 'maxLength', 1);
  return {
    name: 'binary',
    type: maxLength === undefined ? { kind: 'binary' } : { kind: 'binary', maxLength },
    mutable: true,
    convert(value) {
      // A Buffer becomes a plain Uint8Array, so that a value is the same before and after it is stored.
      if (value instanceof Uint8Array) return Buffer.isBuffer(value) ? new Uint8Array(value) : value;
      if (typeof value !== 'string') return expected('a Uint8Array or base64 text', value);
      if (value.length % 4 !== 0 || !BASE64.test(value))
        return new ValidationFailure('must be base64 text, with its padding');
      return new Uint8Array(Buffer.from(value, 'base64'));
    },
    limit: (value: Uint8Array) =>
      maxLength !== undefined && value.length > maxLength
        ? new ValidationFailure(`must have at most ${maxLength} bytes`)
        : undefined,
    toJson: (value: Uint8Array) => Buffer.from(value).toString('base64'),
    jsonSchema() {
      const count = maxLength === undefined ? '*' : `{0,${Math.ceil((maxLength * 4) / 3)}}`;
      return { type: 'string', contentEncoding: 'base64', pattern: `^(?=(?:.{4})*$)[A-Za-z0-9+/]${count}={0,2}$` };
    },
  };
}
