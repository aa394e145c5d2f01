import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { isOracleMysql } from '../harness/index.js';
import { adopt, expectCleanBaseline, expectEveryRowToLoad, scriptedEngines } from './support/adoption.js';

// Few names, so that tables, columns, relations and reverse sides keep wanting the same ones.
const TABLES = 'user,users,user_ids,order,save,change,parent,child,field,sql,now,index,to json,1,é,用户'.split(',');
const COLUMNS = (
  'id,user,users,user_id,userid,UserIDs,id_user,user_no,user id,parent,parent_id,child,children,order,orders,order_id,' +
  'save,save_id,save_value,changes,pk,then,table,fields,name,query,length,_,1,1_id,é,用户,用户_id,$,constructor_id'
).split(',');

const tables = fc.uniqueArray(
  fc.record({
    name: fc.constantFrom(...TABLES),
    columns: fc.uniqueArray(fc.constantFrom(...COLUMNS), { minLength: 1, maxLength: 5 }),
    keyLength: fc.constantFrom(1, 1, 1, 2, 0),
    unique: fc.nat(9),
    references: fc.array(fc.record({ target: fc.nat(9), from: fc.nat(9) }), { maxLength: 3 }),
  }),
  { minLength: 1, maxLength: 5, selector: ({ name }) => name },
);

function scriptOf(schema, quote, engine) {
  const inline = engine.kind === 'sqlite';
  const list = (names) => `(${names.map(quote).join(', ')})`;
  const keyOf = ({ columns, keyLength }) => columns.slice(0, keyLength);
  const foreignKeys = ({ name, columns, references }) =>
    references.flatMap(({ target, from }) => {
      const parent = schema[target % schema.length];
      const own = columns.slice(from % columns.length).slice(0, keyOf(parent).length);
      if (own.length === 0 || own.length < keyOf(parent).length) return [];
      // Oracle's MySQL refuses a column that refers to itself.
      if (isOracleMysql(engine) && parent.name === name && own[0] === keyOf(parent)[0]) return [];
      return `FOREIGN KEY ${list(own)} REFERENCES ${quote(parent.name)} ${list(keyOf(parent))}`;
    });
  const creations = schema.flatMap((table) => {
    const { name, columns, keyLength, unique } = table;
    const members = [
      ...columns.map((column) => `${quote(column)} integer`),
      ...(keyLength > 0 ? [`PRIMARY KEY ${list(keyOf(table))}`] : []),
      ...(unique < columns.length ? [`UNIQUE ${list([columns[unique]])}`] : []),
      ...(inline ? foreignKeys(table) : []),
    ];
    return [
      `CREATE TABLE ${quote(name)} (${members.join(', ')});`,
      `INSERT INTO ${quote(name)} VALUES (${columns.map(() => 1)});`,
    ];
  });
  const later = schema.flatMap((table) =>
    foreignKeys(table).map((key) => `ALTER TABLE ${quote(table.name)} ADD ${key};`),
  );
  return [...creations, ...(inline ? [] : later)].join('\n');
}

describe.each(scriptedEngines)('$name', (engine) => {
  test('adopts any tangle of names and keys, and gives up nothing but repeated foreign keys', async () => {
    const property = fc.asyncProperty(tables, async (schema) => {
      const store = await engine.createDatabase();
      let adopted;
      try {
        const { compiler } = store.dialect();
        await store.script(scriptOf(schema, (name) => compiler.quote(name), engine));
        adopted = await adopt(store);
        const { warnings, omitted } = adopted.result;
        expect([...warnings, ...omitted.filter(({ reason }) => !reason.includes('repeats'))]).toEqual([]);
        await expectEveryRowToLoad(store, adopted.db);
        for (const model of adopted.db.models) {
          const file = adopted.result.models.find(({ table }) => table === model.table.name).file;
          const sides = [...readFileSync(file, 'utf8').matchAll(/declare (.*)\?: (.*);/g)];
          for (const [, name, type] of sides) {
            const related = (await model.query().include(name).first())[name];
            expect(Array.isArray(related)).toBe(type.endsWith('[]'));
            expect([related].flat()[0]).toBeInstanceOf(adopted.models[/^[^ []+/.exec(type)[0]]);
          }
        }
        if (schema.some(({ keyLength }) => keyLength > 0)) await expectCleanBaseline(store, adopted.config);
      } finally {
        await adopted?.end();
        await store.drop();
      }
    });
    await fc.assert(property, {
      seed: 11,
      numRuns: engine.kind === 'sqlite' ? 12 : 2,
      endOnFailure: true,
    });
  });
});
