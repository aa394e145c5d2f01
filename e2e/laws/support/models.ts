import { field, Model } from '@rerio/core';
import type { Column } from '../columns/column.js';

const id = () => field.int({ primaryKey: true, autoIncrement: false });
const n = () => field.int({ default: 0 });

/** The models that put a column, as the field `v`, in each place that a table has for it. */
export function modelsFor(column: Column, prefix: string) {
  const { kind, args = [], type } = column;
  const declare = column.declare ?? ((options) => field[kind](...args, options));
  const v = (options) => declare({ ...column.options, type, ...options });
  const define = (name, fields, options = {}) => Model.define(name, fields, { table: `${prefix}_${name}`, ...options });
  const keyed = () => ({ v: v({ primaryKey: true, autoIncrement: false }), n: n() });

  return {
    plain() {
      const twin = field.foreignKey(() => Row, { nullable: true, reverse: 'twins' });
      const Row = define('plain', { id: id(), v: v({ nullable: true }), n: n(), twin });
      return { Row };
    },
    unique: () => ({ Row: define('sole', { id: id(), v: v({ unique: true }), n: n() }) }),
    versioned: () => ({ Row: define('versioned', { id: id(), v: v({}), n: n() }, { version: 'v' }) }),
    keyed: () => ({ Row: define('keyed', keyed()) }),
    related() {
      const Row = define('parent', keyed());
      const parent = field.foreignKey(() => Row, { reverse: 'children', column: 'v' });
      return { Row, Child: define('child', { id: id(), parent }) };
    },
  };
}
