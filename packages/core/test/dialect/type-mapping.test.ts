import { defineTypeMapping, UnsupportedError } from '@rerio/core/dialect';
import { expect, test } from 'vitest';

const types = defineTypeMapping({
  dialect: 'acme',
  engine: 'Acme',
  kinds: {
    boolean: { sqlType: 'flag' },
    string: { sqlType: ({ maxLength }) => `chars(${maxLength})` },
    binary: { sqlType: 'bytes', encoder: () => undefined, decoder: () => undefined },
  },
  literal: String,
});

test('a table of kinds gives SQL types, and the usual codecs where it has none of its own', () => {
  expect(types.sqlType({ kind: 'string', maxLength: 5 })).toBe('chars(5)');
  expect(types.encoder({ kind: 'boolean' })(true)).toBe(1);
  expect(types.decoder({ kind: 'boolean' })(0)).toBe(false);
  expect(types.encoder({ kind: 'binary' })).toBeUndefined();
  expect(types.decoder({ kind: 'binary' })).toBeUndefined();
});

test('a kind that the table leaves out is unsupported', () => {
  expect(() => types.sqlType({ kind: 'uuid' })).toThrow(UnsupportedError);
  expect(() => types.sqlType({ kind: 'uuid' })).toThrow('A uuid field has no SQL type for Acme.');
});
