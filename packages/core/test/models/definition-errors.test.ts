import { Database, field, Model, ModelDefinitionError, now, sql } from '@rerio/core';
import { sqlite } from '@rerio/dialect-sqlite';
import { describe, expect, test } from 'vitest';
import { definitionFault } from '../support/faults.js';
import { holding } from '../support/sample-model.js';

const Author = Model.define('Author', { name: field.string() });
const Abstract = Model.abstract({});

describe('a wrong field names the model and the field', () => {
  test.each([
    [field.int, 'a call such as field.string()'],
    ['text', 'a call such as field.string()'],
    [undefined, 'a call such as field.string()'],
    [null, 'there is none of this name'],
    [field.int({ maxLength: 3 }), 'no option "maxLength"'],
    [field.string({ nullable: 'yes' }), 'nullable must be true or false'],
    [field.string(100), 'options must be an object'],
    [field.string({ maxLength: 0 }), 'maxLength must be a whole number'],
    [field.string({ maxLength: 2, minLength: 3 }), 'minLength must be a whole number from 0 to 2'],
    [field.string({ pattern: '(' }), 'regular expression'],
    [field.string({ autoIncrement: true }), 'only an integer field'],
    [field.string({ default: 5 }), 'its default must be a string'],
    [field.string({ serverDefault: 5 }), 'its serverDefault must be a string'],
    [field.string({ onUpdate: 5 }), 'its onUpdate must be a string'],
    [field.string({ serverDefault: now() }), 'now() is a default only for'],
    [field.string({ default: sql`'a'` }), 'use serverDefault'],
    [field.string({ validate: /a/ }), 'Standard Schema or a function'],
    [field.string({ choices: [] }), 'choices must be a list'],
    [field.string({ choices: [1] }), 'each of choices must be a string'],
    [field.string({ column: 'c'.repeat(64) }), 'too long'],
    [field.string({ column: 'ID' }), 'is also that of id'],
    [field.string({ primaryKey: true, nullable: true }), 'a key cannot be nullable'],
    [field.int({ min: 2, max: 1 }), 'min must not be above max'],
    [field.tinyInt({ max: 200 }), 'Use a wider kind'],
    [field.int({ generated: 'a + b' }), 'generated must be an sql template'],
    [field.int({ generated: sql`1`, default: 1 }), 'cannot have default'],
    [field.decimal({ precision: 2, scale: 3 }), 'scale must be a whole number from 0 to 2'],
    [field.bigInt({ as: 'string' }), "as must be 'number' or 'bigint'"],
    [field.enum([]), 'at least one member'],
    [field.enum([1, 'a']), 'all 32-bit integers, or all strings'],
    [field.array(field.array(field.int())), 'Use field.json()'],
    [field.array(field.int), 'needs a stored field'],
    [field.array(field.int({ unique: true })), 'unique has no meaning for the items'],
    [field.virtual('text'), 'needs a Standard Schema or a stored field'],
    [field.custom({ type: 'text' })(), 'needs type, toDatabase and fromDatabase'],
    [field.foreignKey(Author), 'give the target as a function'],
    [field.foreignKey(() => undefined), 'Check the import'],
    [field.foreignKey(() => Abstract), 'an abstract model has no table'],
    [field.foreignKey(() => Author, { onDelete: 'set null' }), 'needs nullable: true'],
    [field.foreignKey(() => Author, { onDelete: 'remove' }), 'onDelete is one of'],
    [field.foreignKey(() => Author, { references: 'name' }), 'fields that are unique there'],
    [field.foreignKey(() => Author, { reverse: 'name' }), 'Author already has name'],
  ])('%#: $1', (spec, reason) => {
    const message = definitionFault(() => holding(spec));
    expect(message).toMatch(/^Sample\.value: /);
    expect(message).toContain(reason);
  });

  test.each(['save', 'changes', 'pk', 'validate', 'toJSON', 'then', 'constructor', '$later'])(
    'a field named %s is told to use column',
    (name) => {
      const message = definitionFault(() => Model.define('Sample', { [name]: field.int() }));
      expect(message).toContain(`Sample.${name}`);
      expect(message).toContain(`{ column: '${name}' }`);
    },
  );

  test('a field named like a method of the class', () => {
    class Sample extends holding(field.int()) {
      value() {}
    }
    expect(definitionFault(() => Sample)).toContain('Sample.value is both a field and a member of the class');
  });
});

describe('a wrong model names the model', () => {
  const int = field.int();
  const key = field.int({ primaryKey: true });

  test.each([
    [{ id: int }, {}, 'it has no key'],
    [{ a: key, b: key }, {}, "primaryKey: ['a', 'b']"],
    [{ a: int }, { primaryKey: ['a', 'c'] }, 'primaryKey names "c"'],
    [{ a: int }, { primaryKey: ['a', 'a'] }, 'each of its fields once'],
    [{ a: int }, { tabel: 'x' }, 'no option "tabel"'],
    [{ a: int }, { table: 5 }, 'the option table must be'],
    [{ a: int }, { table: 't'.repeat(64) }, 'too long'],
    [{ a: int }, { table: () => undefined }, 'the table name must be text'],
    [{ a: int }, { extra: 'allow' }, "extra is 'forbid' or 'ignore'"],
    [
      { size: int },
      { indexes: [['sise', 'size']] },
      'indexes names "sise", which is not a stored field. Did you mean "size"?',
    ],
    [{ a: int }, { indexes: ['a'] }, "indexes: [['a', 'b']]"],
    [{ a: int }, { unique: [['a', 'a']] }, 'names a twice'],
    [{ a: int }, { checks: { positive: 'a > 0' } }, 'must be an sql template'],
    [{ a: int }, { version: 'b' }, 'version names "b"'],
    [{ a: field.string() }, { version: 'a' }, 'a version field must be'],
    [{ a: field.dateTime() }, { softDelete: 'a' }, 'a softDelete field must be'],
    [{ a: int }, { computed: { b: (one, other) => one + other } }, 'a function of the instance alone'],
    [{ a: int }, { computed: { a: () => 1 } }, 'has the name of a field'],
    [{ a: int }, { computed: { b: async () => 1 } }, 'cannot be async'],
    [{ a: field.int({ autoIncrement: true }) }, { primaryKey: ['id', 'a'] }, 'only one field can'],
    [{ a: int }, { computed: ['b'] }, 'no getter of that name'],
    [{ author: field.foreignKey(() => Author), authorId: int }, {}, 'makes this field itself'],
    [[int], {}, 'the fields must be an object'],
  ])('%#: $2', (fields, options, reason) => {
    const message = definitionFault(() => Model.define('Sample', fields, options));
    expect(message).toMatch(/^Sample\b/);
    expect(message).toContain(reason);
  });

  test('a model needs a name', () => {
    expect(() => Model.define({ a: int })).toThrow(ModelDefinitionError);
    expect(() => Model.define('', { a: int })).toThrow(ModelDefinitionError);
  });

  test('an abstract model has no instances and no table', () => {
    for (const use of [() => new Abstract(), () => Abstract.table, () => Abstract.parse({}), () => new Model()]) {
      expect(use).toThrow(ModelDefinitionError);
    }
  });
});

test('a fault that shows late still comes before any SQL', async () => {
  const Broken = holding(field.foreignKey(() => Author, { references: 'name' }));
  const sent = [];
  const db = new Database({ dialect: sqlite(':memory:'), models: [Author, Broken] });
  db.on('query', ({ text }) => sent.push(text));
  await expect(db.createTables()).rejects.toThrow(ModelDefinitionError);
  await db.close();
  expect(sent).toEqual([]);
});
