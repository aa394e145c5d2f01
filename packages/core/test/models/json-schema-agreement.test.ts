import { field, Model } from '@rerio/core';
import Ajv from 'ajv';
import addFormats from 'ajv-formats';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Account, Book } from '../support/book-models.js';
import { holding } from '../support/sample-model.js';

const SEED = 20261221;
const ajv = addFormats(new Ajv({ strict: true }));

const from = (...values) => fc.constantFrom(...values);
const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(''));
const digits = (maxLength) => fc.string({ unit: from(...'0012599'), maxLength });
const near = (...edges) => fc.tuple(from(...edges), fc.integer({ min: -2, max: 2 }));
const two = (max) => fc.integer({ min: 0, max }).map((number) => String(number).padStart(2, '0'));
/** Mostly the value, and at times the value with one character more or fewer. */
const damaged = (texts) =>
  fc.oneof(
    { arbitrary: texts, weight: 4 },
    fc
      .tuple(texts, fc.nat(40), from('', ' ', '\n', '0', 'x', '-', '=', '.'), from(0, 1))
      .map(([text, at, put, cut]) => text.slice(0, at) + put + text.slice(at + cut)),
  );

const integers = (...edges) =>
  fc.oneof(
    near(...edges).map(([edge, step]) => edge + step),
    fc.double({ noNaN: true }),
  );
const bigDigits = (...edges) => damaged(near(...edges).map(([edge, step]) => String(edge + BigInt(step))));
const decimals = damaged(joined(from('', '', '-'), digits(4), fc.oneof(from(''), joined(from('.'), digits(4)))));
const texts = fc.string({ unit: from('a', 'b', 'Z', ' ', '\n', 'é', '😀', 'a', 'b', '\0', '\ud83d'), maxLength: 5 });
const days = joined(
  from('0000', '0001', '1900', '2000', '2024', '2026', '9999'),
  from('-'),
  two(13),
  from('-'),
  fc.oneof(two(32), from('01', '29', '31')),
);
const times = joined(
  two(24),
  from(':'),
  two(60),
  fc.oneof(from(''), joined(from(':'), two(60)), joined(from(':'), two(60), from('.'), digits(8))),
);
const instants = joined(days, from('T', 'T', 't', ' '), times, from('Z', 'Z', 'z', '+05:45', '-08:00', '+0545', ''));
const base64 = damaged(fc.uint8Array({ maxLength: 7 }).map((bytes) => Buffer.from(bytes).toString('base64')));

// `other` names the type that parse() also takes, and that is not the field's JSON form.
const cases = [
  ['tinyInt', field.tinyInt, {}, integers(-128, 127)],
  ['smallInt', field.smallInt, { min: 0 }, integers(0, 32767)],
  ['int', field.int, { max: 10 }, integers(-(2 ** 31), 10)],
  ['int with choices', field.int, { choices: [1, 3] }, integers(2)],
  ['bigInt', field.bigInt, {}, bigDigits(-(2n ** 63n), 0n, 2n ** 63n), 'number'],
  ['bounded bigInt', field.bigInt, { min: -100n, max: 1999n }, bigDigits(-100n, 0n, 1999n), 'number'],
  ['negative bigInt', field.bigInt, { min: -20n, max: -9n }, bigDigits(-20n, -9n, 0n), 'number'],
  [
    'bigInt with choices',
    field.bigInt,
    { choices: [0n, -1n, 10n] },
    near(0, 10).map(([edge, step]) => String(edge + step)),
    'number',
  ],
  ['bigInt as number', field.bigInt, { as: 'number' }, integers(0, 2 ** 53, -(2 ** 53)), 'string'],
  ['float', field.float, { min: -1.5, max: 2 }, integers(-1.5, 2)],
  ['decimal', field.decimal, { precision: 4, scale: 2 }, decimals, 'number'],
  ['whole decimal', field.decimal, { precision: 3, scale: 0, min: 0 }, decimals, 'number'],
  ['fraction', field.decimal, { precision: 3, scale: 3, max: 0 }, decimals, 'number'],
  ['bounded decimal', field.decimal, { precision: 5, scale: 2, min: '-1.25', max: '20.5' }, decimals, 'number'],
  ['positive decimal', field.decimal, { precision: 5, scale: 2, min: '0.05', max: '99' }, decimals, 'number'],
  [
    'decimal with choices',
    field.decimal,
    { precision: 3, scale: 1, choices: [0, 1, 0.5] },
    from('0.0', '0.5', '1.0', '1.5'),
    'number',
  ],
  ['boolean', field.boolean, {}, fc.boolean()],
  ['string', field.string, { minLength: 1, maxLength: 3 }, texts],
  ['string with a pattern', field.string, { pattern: /^[a-z]*$/ }, texts],
  ['string with a pattern of one character', field.string, { pattern: /^.{1,2}$/u }, texts],
  ['string with choices', field.string, { choices: ['a', ''] }, texts],
  ['text', field.text, {}, texts],
  [
    'uuid',
    field.uuid,
    {},
    damaged(
      fc.oneof(
        fc.uuid(),
        fc.uuid().map((id) => id.toUpperCase()),
      ),
    ),
  ],
  ['date', field.date, {}, damaged(days)],
  ['time', field.time, {}, damaged(times)],
  ['dateTime', field.dateTime, {}, damaged(instants)],
  ['json', field.json, {}, fc.jsonValue({ maxDepth: 3 })],
  ['binary', field.binary, {}, base64],
  ...[1, 3, 5].map((maxLength) => [`binary of ${maxLength}`, field.binary, { maxLength }, base64]),
  ['string enum', (options) => field.enum(['a', 'b'], options), {}, texts],
  ['numeric enum', (options) => field.enum({ A: 0, B: 2 }, options), {}, integers(1)],
  [
    'array',
    (options) => field.array(field.tinyInt({ nullable: true }), options),
    { minLength: 1, maxLength: 2 },
    fc.array(fc.oneof(integers(127), from(null, 0)), { maxLength: 3 }),
  ],
  ['virtual', (options) => field.virtual(field.date(), options), {}, damaged(days)],
];

/** Fails where the two differ. Gives the verdicts, to show that the bodies were of both sorts. */
function agreedVerdicts(model, bodies) {
  const byAjv = ajv.compile(model.jsonSchema({ io: 'input' }));
  const verdicts = new Set();
  const agree = (given) => {
    const body = JSON.parse(JSON.stringify(given));
    let parsed = true;
    try {
      model.parse(body);
    } catch (error) {
      if (error.code !== 'VALIDATION') throw error;
      parsed = false;
    }
    verdicts.add(parsed);
    return byAjv(body) === parsed;
  };
  fc.assert(fc.property(bodies, agree), { seed: SEED, numRuns: 400 });
  return [...verdicts].sort();
}

test.each(cases)('Ajv and parse() agree on %s', (_, kind, options, values, other) => {
  const anything = fc.oneof(from(null, undefined), fc.jsonValue({ maxDepth: 1 }));
  const bodies = fc
    .oneof({ arbitrary: values, weight: 5 }, anything)
    .filter((value) => (typeof value as string) !== other)
    .map((value) => ({ value }));
  expect(agreedVerdicts(holding(kind(options)), bodies)).toEqual([false, true]);
  expect(agreedVerdicts(holding(kind({ ...options, nullable: true })), bodies)).toContain(true);
});

test.each([
  ['a model with relations', Book, { title: 'Dune', authorId: 1 }],
  ['a model with guarded fields', Account, { name: 'Ann' }],
  ["a model with extra: 'ignore'", Book.define('Lax', {}, { extra: 'ignore' }), { title: 'Dune', authorId: 1 }],
  ['a model with no fields', Model.define('Bare', {}), {}],
])('Ajv and parse() agree on the names in the body of %s', (_, model, valid) => {
  const name = from(...Object.keys(model.fields), 'isLong', 'tagsCount', 'other', 'constructor');
  const changes = fc.dictionary(name, from(undefined, null, '2026-12-21T13:05:00Z', true, {}), { maxKeys: 2 });
  const bodies = fc.oneof(
    changes.map((changed) => ({ ...valid, ...changed })),
    from(null, [], 'text'),
  );
  expect(agreedVerdicts(model, bodies)).toEqual([false, true]);
});
