import { Label, Maker, Part, Sample } from './models.js';

export async function seed() {
  const acme = await Maker.create({ name: 'Acme', site: 'https://acme.example/' });
  const north = await Maker.create({ name: 'Acme Nørd', parent: acme });
  const [steel, small] = await Label.bulkCreate([{ code: 'steel' }, { code: 'small' }]);
  const day = (date: number) => new Date(Date.UTC(2026, 0, date, 13, 5, 9, 120));
  await Part.bulkCreate([
    { name: 'Anvil', price: '120.50', stock: 2, maker: acme, shippedAt: day(3), labels: [steel!] },
    { name: 'Bolt', price: '0.10', stock: 900, maker: acme, shippedAt: day(1), labels: [steel!, small!] },
    { name: 'Cog', price: '3.25', maker: north, state: 'used', shippedAt: day(2) },
    { name: 'Dowel', price: '0.10', stock: 40, maker: north, labels: [small!] },
    { name: 'Eyelet', price: '0.05', stock: 7, maker: north, deletedAt: day(9) },
  ]);
  await Sample.create({
    batch: -3,
    uuid: '0b9e2f0c-5d1a-4c57-9a43-7e1d2c3b4a59',
    tiny: -128,
    big: 9_007_199_254_740_993n,
    ratio: 0.1,
    wide: '12345678901234567890.0123456789',
    flag: true,
    note: "It's 日本語, and 😀",
    day: '2024-02-29',
    time: '23:59:58.123456',
    instant: day(31),
    data: { a: [1, null, { b: 'é' }] },
    bytes: new Uint8Array([0, 1, 255]),
    words: ['a,b', '"c"', ''],
    numbers: [1, -2],
  });
}
