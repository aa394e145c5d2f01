import { field, Model } from '@rerio/core';
import { expect, onTestFinished, test, vi } from 'vitest';

test('a property that is nearly a field is kept, with one warning', () => {
  class Book extends Model.define('Book', { title: field.string(), pages: field.int() }) {
    page = 1;
  }
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const own = { titel: 'Dune', page: 2, _title: 'Dune', cover: 'red' };
  for (const title of ['a', 'b']) expect(Object.assign(new Book({ title, pages: 1 }), own)).toMatchObject(own);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/Book\.titel .* Did you mean "title"/), 'RerioWarning']]);
});
