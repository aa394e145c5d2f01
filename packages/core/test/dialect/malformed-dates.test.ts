import { field, Model, ValidationError } from '@rerio/core';
import { parseInstant, readDate, readLiteral, readTime } from '@rerio/core/dialect';
import { expect, test } from 'vitest';
import { MALFORMED } from '../support/malformed-dates.js';

test.each(MALFORMED)('%s is no instant, date or time', (text) => {
  expect(parseInstant(text)).toBeNaN();
  expect(() => readDate(text)).toThrow('a date');
  expect(() => readTime(text)).toThrow('a time of day');
  expect(readLiteral(text, { kind: 'dateTime' })).toBeUndefined();
  const Visit = Model.define('Visit', { at: field.dateTime() });
  expect(() => new Visit({ at: `${text}Z` })).toThrow(ValidationError);
});
