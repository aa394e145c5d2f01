// Every function, as Rerio's expression and in plain JavaScript. Chains of them make the random ones.
import { concat, field, greatest, least } from '@rerio/core';
import fc from 'fast-check';
import { between, dayOf, midnight, partOf, shifted, startOf } from './calendar.js';
import { SAMPLES } from './samples.js';

const scaleOf = (digits) => digits.split('.')[1]?.length ?? 0;
const magnitude = (number) => (number < 0n ? -number : number);

/** An exact number times a power of ten, rounded by `way`. */
export function scaled(value, scale, way = 'round') {
  const [whole, drop] = [BigInt(String(value).replace('.', '')), scaleOf(String(value)) - scale];
  if (drop <= 0) return whole * 10n ** BigInt(-drop);
  const unit = 10n ** BigInt(drop);
  const [cut, rest] = [whole / unit, whole % unit];
  const away = { round: 2n * magnitude(rest) >= unit, floor: rest < 0n, ceil: rest > 0n }[way];
  return away ? cut + (whole < 0n ? -1n : 1n) : cut;
}

export function decimal(whole, scale) {
  if (scale <= 0) return String(whole * 10n ** BigInt(-scale));
  const digits = String(magnitude(whole)).padStart(scale + 1, '0');
  return `${whole < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

const rounded = (value, digits, way) => decimal(scaled(value, digits, way), digits);
const roundFloat = (value, digits) => {
  const power = 10 ** Math.abs(digits);
  const whole = Math.sign(value) * Math.round(Math.abs(digits < 0 ? value / power : value * power));
  return (digits < 0 ? whole * power : whole / power) + 0;
};

/** For values of one kind that has the same order on every engine. */
export function order(one, other) {
  const isDecimal = typeof one === 'string' && /^-?[\d.]+$/.test(one);
  const [left, right] = isDecimal ? [scaled(one, 30), scaled(other, 30)] : [one, other];
  return left < right ? -1 : left > right ? 1 : 0;
}

const isObject = (json) => typeof json === 'object' && json !== null && !Array.isArray(json);

function contains(json, part) {
  if (Array.isArray(part)) return Array.isArray(json) && part.every((item) => json.some((own) => contains(own, item)));
  if (!isObject(part)) return json === part;
  return isObject(json) && Object.entries(part).every(([key, member]) => key in json && contains(json[key], member));
}

function setAt(json, [key, ...rest], value) {
  if (key === undefined) return value;
  if (typeof key === 'string')
    return { ...(isObject(json) && json), [key]: setAt(isObject(json) ? json[key] : null, rest, value) };
  const list = Array.isArray(json) ? json : [];
  return list.toSpliced(key, 1, setAt(list[key], rest, value));
}

function removeAt(json, [key, ...rest]) {
  if (!(typeof key === 'string' ? isObject(json) : Array.isArray(json)) || !(key in json)) return json;
  if (rest.length > 0) return setAt(json, [key], removeAt(json[key], rest));
  return Array.isArray(json)
    ? json.toSpliced(key, 1)
    : Object.fromEntries(Object.entries(json).filter(([own]) => own !== key));
}

/** `build` gets an expression and the model's fields, and `value` gets a value and the row. NULL stays NULL. */
const step = (text, gives, build, value) => ({
  text,
  gives,
  build,
  value: (own, row) => (own === null ? null : value(own, row)),
});
const evenNull = (text, gives, build, value) => ({ text, gives, build, value });
const method = (name, args, gives, value) =>
  step(`${name}(${fc.stringify(args).slice(1, -1)})`, gives, (item) => item[name](...args), value);
const castTo = (name, options, gives, value) =>
  step(`cast(${name} ${JSON.stringify(options)})`, gives, (item) => item.cast(field[name](options)), value);
const asText = (value) => castTo('text', {}, 'text', value);

/** What every kind with an order has. `like` gives the plain value as the result would spell it. */
function ordered(kind, plain, other, like = (value) => value) {
  const pick = (sign, values) =>
    values.filter((value) => value !== null).toSorted((a, b) => sign * order(a, b))[0] ?? null;
  return [
    evenNull(
      `greatest(_, ${plain})`,
      kind,
      (item) => greatest(item, plain),
      (own) => like(pick(-1, [own, plain]), own),
    ),
    evenNull(
      `least(${other}, _)`,
      kind,
      (item, f) => least(f[other], null, item),
      (own, row) => pick(1, [row[other], own]),
    ),
    method('nullIf', [plain], kind, (own) => (order(own, plain) === 0 ? null : own)),
  ];
}

function whole(kind, as) {
  return [
    method('abs', [], kind, (own) => (own < 0 ? -own : own)),
    ...['floor', 'ceil', 'round'].map((name) => method(name, [], kind, (own) => own)),
    ...[-1, -2].map((digits) => method('round', [digits], kind, (own) => as(rounded(own, digits)))),
    ...[4, -4, 0].map((by) => method('mod', [by], kind, (own) => (by === 0 ? null : as(BigInt(own) % BigInt(by))))),
    step(
      'mod(n)',
      kind,
      (item, f) => item.mod(f.n),
      (own, { n }) => (n ? as(BigInt(own) % BigInt(n)) : null),
    ),
    method('mod', ['1.5'], 'decimal', (own) => decimal(scaled(own, 1) % 15n, 1)),
    asText(String),
    castTo('bigInt', {}, 'big', BigInt),
    castTo('float', {}, 'float', Number),
    castTo('decimal', { precision: 20, scale: 1 }, 'decimal', (own) => rounded(own, 1)),
    castTo('boolean', {}, 'boolean', (own) => Number(own) !== 0),
  ];
}

const DAY_UNITS = ['year', 'quarter', 'month', 'week', 'day'];
const CLOCK_UNITS = ['hour', 'minute', 'second'];
const NOON = new Date('2024-02-29T12:00:00.500Z');

function calendar(kind, zone) {
  const [options, clock] = [zone ? [{ zone }] : [], kind === 'instant' ? CLOCK_UNITS : []];
  return [
    ...[...DAY_UNITS, 'weekday', ...clock].map((unit) =>
      method('part', [unit, ...options], 'int', (own) => partOf(own, unit, zone)),
    ),
    ...[...DAY_UNITS, ...clock].map((unit) =>
      method('truncate', [unit, ...options], clock.includes(unit) ? 'instant' : 'date', (own) =>
        startOf(own, unit, zone),
      ),
    ),
  ];
}

function moments(kind, shifts) {
  return [
    ...calendar(kind),
    ...[{ months: 1 }, { years: -1 }, { months: -13, days: 2 }, ...shifts].map((by) =>
      method('shift', [by], kind, (own) => shifted(own, by)),
    ),
    step(
      'shift(by n)',
      kind,
      (item, f) => item.shift({ years: 1, months: f.n, days: f.n }),
      (own, { n }) => (n === null ? null : shifted(own, { years: 1, months: n, days: n })),
    ),
    ...['days', 'hours', 'minutes', 'seconds'].map((unit) =>
      method('since', [NOON, unit], 'int', (own) => between(own, NOON, unit)),
    ),
    step(
      'since(day)',
      'int',
      (item, f) => item.since(f.day, 'days'),
      (own, { day }) => day && between(own, day, 'days'),
    ),
  ];
}

const NUMBER = /^[+-]?\d{1,30}(\.\d+)?$/;
const orNull = { nullable: true };
const sliced = (...args) => method('slice', args, 'text', (own) => [...own].slice(...args).join(''));
const isDay = (text) =>
  /^(?!0000)\d{4}-\d\d-\d\d$/.test(text) && !Number.isNaN(Number(midnight(text))) && dayOf(midnight(text)) === text;

/** The steps that each kind of value can take. */
export const STEPS = {
  int: [...whole('int', Number), ...ordered('int', 1, 'team')],
  big: [...whole('big', BigInt), ...ordered('big', -15n, 'big')],
  float: [
    method('abs', [], 'float', Math.abs),
    method('floor', [], 'float', Math.floor),
    method('ceil', [], 'float', (own) => Math.ceil(own) + 0),
    ...[0, 2, -1].map((digits) => method('round', [digits], 'float', (own) => roundFloat(own, digits))),
    ...[2, -0.5, 0].map((by) => method('mod', [by], 'float', (own) => (by === 0 ? null : (own % by) + 0))),
    { ...asText(String), isLeaf: true },
    { ...castTo('int', {}, 'int', (own) => roundFloat(own, 0)), isLeaf: true },
    {
      ...castTo('decimal', { precision: 10, scale: 2 }, 'decimal', (own) => roundFloat(own, 2).toFixed(2)),
      isLeaf: true,
    },
    ...ordered('float', 0.5, 'ratio'),
  ],
  decimal: [
    method('abs', [], 'decimal', (own) => own.replace('-', '')),
    ...['floor', 'ceil', 'round'].map((way) => method(way, [], 'decimal', (own) => rounded(own, 0, way))),
    ...[1, -1, 5].map((digits) =>
      method('round', [digits], 'decimal', (own) => rounded(own, Math.min(digits, scaleOf(own)))),
    ),
    method('mod', [2], 'decimal', (own) => decimal(scaled(own, scaleOf(own)) % scaled(2, scaleOf(own)), scaleOf(own))),
    {
      ...method('times', ['1.5'], 'decimal', (own) => decimal(scaled(own, scaleOf(own)) * 15n, scaleOf(own) + 1)),
      isLeaf: true,
    },
    asText(String),
    castTo('bigInt', {}, 'big', (own) => scaled(own, 0)),
    castTo('decimal', { precision: 20, scale: 1 }, 'decimal', (own) => rounded(own, 1)),
    step(
      'greatest(_, 1)',
      'decimal',
      (item) => greatest(item, 1).plus(item.times(0)),
      (own) => (order(own, '1') < 0 ? rounded(1, scaleOf(own)) : own),
    ),
    method('nullIf', ['0'], 'decimal', (own) => (order(own, '0') === 0 ? null : own)),
  ],
  text: [
    method('lower', [], 'text', (own) => own.toLowerCase()),
    method('upper', [], 'text', (own) => own.toUpperCase()),
    method('trim', [], 'text', (own) => own.replace(/^ +| +$/g, '')),
    method('length', [], 'int', (own) => [...own].length),
    ...[[0, 1], [1], [1, 3], [3, 1], [-2], [-40, 2], [1, -1], [-3, -1]].map((args) => sliced(...args)),
    ...[
      ['a', "<'\\>"],
      [' ', ''],
      ['👍', '?'],
    ].map(([from, to]) => method('replace', [from, to], 'text', (own) => own.split(from).join(to))),
    method('replace', ['', 'x'], 'text', (own) => own),
    evenNull(
      'concat(…)',
      'text',
      (item, f) => concat(item, '-', f.n, null, ' or ', f.cost, 7, f.flag),
      (own, { n, cost, flag }) => `${own ?? ''}-${n ?? ''} or ${cost ?? ''}7${flag ?? ''}`,
    ),
    { ...method('nullIf', ['12'], 'text', (own) => (own === '12' ? null : own)), isLeaf: true },
    { ...castTo('bigInt', orNull, 'big', (own) => (/^[+-]?\d{1,18}$/.test(own) ? BigInt(own) : null)), isLeaf: true },
    { ...castTo('float', orNull, 'float', (own) => (NUMBER.test(own) ? Number(own) : null)), isLeaf: true },
    {
      ...step(
        'cast(decimal)',
        'decimal',
        (item) => item.slice(0, 9).cast(field.decimal({ precision: 12, scale: 2, ...orNull })),
        (own) => (NUMBER.test(own.slice(0, 9)) ? rounded(own.slice(0, 9), 2) : null),
      ),
      isLeaf: true,
    },
    castTo('date', orNull, 'date', (own) => (isDay(own) ? own : null)),
    castTo('uuid', orNull, 'uuid', (own) =>
      /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(own) ? own.toLowerCase() : null,
    ),
  ],
  boolean: [asText(String), castTo('int', {}, 'int', Number)],
  uuid: [asText(String)],
  time: [
    asText(String),
    ...CLOCK_UNITS.map((unit, index) => method('part', [unit], 'int', (own) => Math.floor(own.split(':')[index]))),
  ],
  date: [
    ...moments('date', []),
    asText(String),
    castTo('dateTime', {}, 'instant', midnight),
    ...ordered('date', '2024-01-31', 'day'),
  ],
  instant: [
    ...moments('instant', [{ hours: -25, minutes: 1, seconds: 1 }, { seconds: 2 ** 31 }]),
    ...calendar('instant', 'Europe/Paris'),
    asText((own) => own.toISOString()),
    castTo('date', {}, 'date', dayOf),
    ...ordered('instant', NOON, 'at'),
  ],
  array: [
    method('length', [], 'int', (own) => own.length),
    ...[[], ['a'], ['b', 'a', 'a'], ['b'], ['👍', '"],']].flatMap((list) => [
      method('containsAll', [list], 'boolean', (own) => list.every((item) => own.includes(item))),
      method('containsAny', [list], 'boolean', (own) => list.some((item) => own.includes(item))),
      method('without', list, 'array', (own) => own.filter((item) => !list.includes(item))),
      evenNull(
        `append(${list})`,
        'array',
        (item) => item.append(...list),
        (own) => [...(own ?? []), ...list],
      ),
    ]),
  ],
  json: [
    ...['a', '0', 'x."y', "'"].map((key) => method('hasKey', [key], 'boolean', (own) => isObject(own) && key in own)),
    ...[
      {},
      [],
      1,
      'a',
      null,
      [1],
      [null, 'a'],
      [[2]],
      [{}],
      { a: 1 },
      { a: null },
      { b: true },
      { a: [1] },
      { a: {} },
      { a: { b: 1.5 } },
      { list: [{ on: true }, { id: 2 }] },
      { list: [{ id: 2, on: true }] },
    ].map((part) =>
      method(
        'containsJson',
        [part],
        'boolean',
        (own) => contains(own, part) || (Array.isArray(own) && own.includes(part)),
      ),
    ),
    ...[
      [['a'], null],
      [['a', 'b'], { c: [1, null] }],
      [['x."y'], "it's"],
      [[0], true],
      [[5], 'end'],
      [['a', 0, 'b'], 0.1],
      [[0, 'a'], '{}'],
    ].map(([path, value]) =>
      evenNull(
        `setAt(${fc.stringify([path, value])})`,
        'json',
        (item) => item.setAt(path, value),
        (own) => setAt(own, path, value),
      ),
    ),
    ...['n', 'ratio', 'word', 'flag', 'cost', 'at', 'data'].map((name) =>
      evenNull(
        `setAt('v', ${name})`,
        'json',
        (item, f) => item.setAt('v', f[name]),
        (own, row) => setAt(own, ['v'], JSON.parse(JSON.stringify(row[name]))),
      ),
    ),
    ...[['a'], ['0'], [0], ['a', 'c'], ['a', 0], [0, 'a'], ['list', 1, 'id'], ['x."y']].map((path) =>
      method('removeAt', [path], 'json', (own) => removeAt(own, path)),
    ),
  ],
};

const sources = Object.entries(SAMPLES)
  .filter(([name]) => name !== 'team')
  .map(([name, [kind]]) => ({ text: name, kind, build: (fields) => fields[name], value: (row) => row[name] }));

function then(before, { text, gives, build, value }) {
  const whole = `${before.text}.${text}`;
  return {
    text: whole,
    kind: gives,
    build: (fields) => build(before.build(fields), fields),
    value: (row) => value(before.value(row), row),
    [fc.toStringMethod]: () => whole,
  };
}

/** Each step of each field. */
export const calls = sources.flatMap((source) => STEPS[source.kind].map((next) => then(source, next)));

/** Two or three steps. A leaf takes only a field's own values: computed ones may be past what engines agree on. */
export const chains = fc
  .tuple(fc.constantFrom(...calls), fc.array(fc.nat(999), { minLength: 1, maxLength: 2 }))
  .map(([first, picks]) =>
    picks.reduce((before, pick) => {
      const steps = STEPS[before.kind].filter(({ isLeaf }) => !isLeaf);
      return then(before, steps[pick % steps.length]);
    }, first),
  );
