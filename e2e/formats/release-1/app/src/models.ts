import { field, Model, now, QuerySet, sql } from '@rerio/core';

const link = field.custom({
  type: 'varchar(200)',
  toDatabase: (value: URL) => value.href,
  fromDatabase: (stored: string) => new URL(stored),
  parse: (input: URL | string) => new URL(input),
});

class Stamped extends Model.abstract({ createdAt: field.dateTime({ serverDefault: now(), hidden: true }) }) {}

export class Maker extends Stamped.define('Maker', {
  name: field.string({ maxLength: 60, unique: true }),
  site: link({ nullable: true }),
  parent: field.foreignKey(() => Maker, { nullable: true, reverse: 'branches' }),
}) {
  declare parts?: Part[];
}

export class Label extends Model.define('Label', { code: field.string({ maxLength: 20, primaryKey: true }) }) {}

export class Part extends Stamped.define(
  'Part',
  {
    name: field.string({ maxLength: 60 }),
    price: field.decimal({ precision: 10, scale: 2 }),
    stock: field.int({ serverDefault: 0 }),
    doubleStock: field.int({ generated: sql`stock * 2` }),
    state: field.enum(['new', 'used'], { default: 'new' }),
    shippedAt: field.dateTime({ nullable: true }),
    version: field.int(),
    deletedAt: field.dateTime({ nullable: true, hidden: true }),
    maker: field.foreignKey(() => Maker, { onDelete: 'cascade' }),
    labels: field.manyToMany(() => Label),
  },
  {
    version: 'version',
    softDelete: 'deletedAt',
    unique: [['maker', 'name']],
    indexes: [['state', '-price']],
    checks: (inherited, { price }) => ({ ...inherited, priced: sql`${price} >= 0` }),
    computed: { caption: (part) => `${part.name} at ${part.price}` },
  },
) {
  static QuerySet = class extends QuerySet<Part> {
    inStock() {
      return this.where(Part.STOCK.gt(0));
    }
  };
}

export class Sample extends Model.define(
  'Sample',
  {
    batch: field.smallInt(),
    uuid: field.uuid(),
    tiny: field.tinyInt(),
    big: field.bigInt(),
    ratio: field.float(),
    // The dialect from outside has no wide decimals.
    wide: process.env.DATABASE_URL!.startsWith('tiny:') ? field.text() : field.decimal({ precision: 30, scale: 10 }),
    flag: field.boolean(),
    note: field.text({ renamedFrom: 'remark' }),
    day: field.date(),
    time: field.time(),
    instant: field.dateTime(),
    data: field.json(),
    bytes: field.binary(),
    words: field.array(field.string()),
    numbers: field.array(field.int()),
  },
  { primaryKey: ['batch', 'uuid'] },
) {}
