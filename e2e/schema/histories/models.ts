import { field, Model, sql } from '@rerio/core';
import { snakeCase } from '@rerio/core/tooling';
import { byUid } from './design.js';
import { defineExtras } from './objects.js';
import { isText, modelValue } from './values.js';

const COLLATION = { sqlite: 'NOCASE', postgres: 'C', mysql: 'utf8mb4_bin', mssql: 'Latin1_General_BIN2' };

/** The name of the field that holds a field's value. */
export const storedName = ({ name, target }) => (target ? `${name}Id` : name);

/**
 * A version's model classes by their uids, its schema objects, and the `--rename` flags that lead there from `before`. A rename is stated
 * with `renamedFrom`, unless its new name was in use.
 */
export function defineModels({ design, before, extras, engine }) {
  const objects = [];
  const classes = new Map();
  const renames = [];
  const formerName = (member, olds, flag) => {
    const old = byUid(olds, member.uid);
    if (!old || (old.name === member.name && old.schema === member.schema)) return undefined;
    if (!olds.some(({ name }) => name === member.name)) return old.name;
    renames.push(flag(old));
  };

  for (const model of design.models) {
    const old = byUid(before.models, model.uid);
    const olds = old ? [...old.fields, ...old.links] : [];
    const renamedFrom = (member) => formerName(member, olds, ({ name }) => `${model.name}.${name}=${member.name}`);
    const fields = [
      ...model.fields.map((own) => [own.name, defineField(design, classes, model, own, renamedFrom(own))]),
      ...model.links.map((link) => [
        link.name,
        field.manyToMany(() => classes.get(link.target), { reverse: false, renamedFrom: renamedFrom(link) }),
      ]),
    ];
    const tableFlag = ({ schema, name }) => `${schema ? `${schema}.` : ''}${snakeCase(name)}=${model.name}`;
    const extra = defineExtras(extras, model, () => classes.get(model.uid), engine);
    objects.push(...extra.objects);
    const options = { ...optionsOf(model, extra), renamedFrom: formerName(model, before.models, tableFlag) };
    classes.set(model.uid, Model.define(model.name, { ...Object.fromEntries(fields), ...extra.fields }, options));
  }
  return { classes, objects, renames };
}

function defineField(design, classes, model, own, renamedFrom) {
  const { nullable, unique, index, comment, type, target, source } = own;
  const common = { nullable, unique, index, comment, renamedFrom };
  if (target) {
    const references = byUid(design.models, target).fields[0].name;
    return field.foreignKey(() => classes.get(target), {
      ...common,
      references,
      onDelete: own.onDelete,
      reverse: false,
    });
  }
  const given = (value) => (value === undefined ? undefined : modelValue(type, value));
  const { kind, of, ...limits } = type;
  const options = {
    ...common,
    ...limits,
    ...(own.collation && { collation: COLLATION }),
    ...(own.auto !== undefined && !isText(type) && { autoIncrement: own.auto }),
    default: given(own.default),
    serverDefault: given(own.serverDefault),
    generated: source && sql`${sql.id(snakeCase(byUid(model.fields, source.uid).name))} + ${sql.raw(`${source.plus}`)}`,
  };
  return of ? field.array(field[of.kind](), options) : field[kind](options);
}

function optionsOf({ fields, key, indexes, checks, comment, schema, primaryKeyName }, extra) {
  const nameOf = (uid) => storedName(byUid(fields, uid));
  const entries = (unique) => (_, refs) =>
    indexes
      .filter((index) => index.unique === unique)
      .map(({ name, fields: uids, descending, where }) => ({
        name,
        fields: uids.map((uid, at) => (descending && at === 0 ? '-' : '') + nameOf(uid)),
        where: where && refs[nameOf(where)].isNotNull(),
      }));
  // No sample has these values, so every row passes.
  const never = (uid) => (isText(byUid(fields, uid).type) ? "\\'é" : 99);
  return {
    comment,
    schema,
    primaryKey: key.map(nameOf),
    primaryKeyName,
    ...extra.options,
    indexes: (_, refs) => [...entries(false)(_, refs), ...extra.indexes.map((index) => index(refs))],
    unique: entries(true),
    checks: (_, refs) =>
      Object.fromEntries([
        ...checks.map(({ name, field }) => [name, refs[nameOf(field)].ne(never(field))]),
        ...extra.checks.map((check) => check(refs)),
      ]),
  };
}
