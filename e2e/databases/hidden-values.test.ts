import { field, Model } from '@rerio/core';
import { describe, expect, test } from 'vitest';
import { openDatabase } from '../harness/index.js';
import { setups } from '../values/setups.js';

describe.each(setups)('$name', ({ engine, options }) => {
  test("a statement's text and its error hold no value of a long list", async () => {
    class Account extends Model.define(
      'Account',
      {
        region: field.string({ maxLength: 20 }),
        code: field.string({ maxLength: 20 }),
        'why?': field.json({ nullable: true }),
      },
      { primaryKey: ['region', 'code'] },
    ) {}
    class Card extends Model.define('Card', {
      region: field.string({ maxLength: 20 }),
      code: field.string({ maxLength: 20 }),
      account: field.foreignKey(() => Account, { fields: ['region', 'code'], reverse: 'cards' }),
    }) {}
    const { db } = await openDatabase(engine, [Account, Card], { dialectOptions: options });
    const codes = Array.from({ length: 1100 }, (_, index) => `secret'\\?${index}`);
    const accounts = await Account.bulkCreate(codes.map((code) => ({ region: code, code })));
    await Card.create({ account: accounts[0] });
    const seen = [];
    db.on('query', ({ text, error }) => seen.push(text, error?.message));

    const listed = Account.where(Account.fields['why?'].path('who?').isNull(), Account.CODE.in(codes));
    expect(await listed.count()).toBe(1100);
    expect((await listed.include('cards').all()).flatMap(({ cards }) => cards)).toHaveLength(1);
    let streamed = 0;
    for await (const _ of listed.stream()) streamed++;
    expect(streamed).toBe(1100);
    await expect(listed.update({ region: codes[1], code: codes[1] })).rejects.toThrow(/Account/);
    expect(await Account.where(Account.CODE.notIn(codes)).delete()).toBe(0);
    expect(seen.length).toBeGreaterThan(10);
    expect([...seen, listed.toSql().text].join()).not.toContain('secret');
  });
});
