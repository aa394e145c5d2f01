// A design is one version of an application's models, with its rows, as plain data:
//   { models: [{ uid, name, fields, links, key, indexes, checks, rows }] }
// Everything keeps its `uid` through renames. A model's first field numbers its rows from 1, and is what relations
// refer to. A row holds each value under its field's uid: a row's number for a foreign key, a list for a link.
import { convert, isInteger, isNumber, isText, MISFIT, OPEN, samplesOf } from './values.js';

export const byUid = (members, uid) => members.find((member) => member.uid === uid);

export function typeOf(design, field) {
  return field.target ? byUid(design.models, field.target).fields[0].type : field.type;
}

/** The value that a field has in a row, whether it is stored there or follows from it. */
export function cellOf(model, field, row) {
  if (!field.source) return row[field.uid];
  const source = cellOf(model, byUid(model.fields, field.source.uid), row);
  return source === null ? null : String(Number(source) + field.source.plus);
}

/** The uids of each list of fields that no two rows may share. */
function uniqueKeys(model) {
  return [
    model.key,
    ...model.fields.filter((field) => field.unique).map(({ uid }) => [uid]),
    ...model.indexes.filter((index) => index.unique).map((index) => index.fields),
  ];
}

/** Can these models exist on the engine? */
export function isPossible(design, { kind, oracle, old }) {
  const isLarge = (type) => ['text', 'json', 'array', 'binary'].includes(type.kind) && !type.maxLength;
  const isLong = (type) => isLarge(type) || type.maxLength > 255;
  return design.models.every((model) => {
    const find = (uid) => byUid(model.fields, uid);
    const types = (uids) => uids.map((uid) => typeOf(design, find(uid)));
    const indexed = [...model.indexes.flatMap(({ fields }) => fields), ...model.key];
    const uses = [
      ...indexed,
      ...model.indexes.flatMap(({ where }) => where ?? []),
      ...model.checks.map((c) => c.field),
    ];
    if (
      !uses.every(find) ||
      ![...model.fields, ...model.links].every((f) => !f.target || byUid(design.models, f.target))
    )
      return false;
    indexed.push(...model.fields.filter((field) => field.index || field.unique).map(({ uid }) => uid));
    const [first] = model.fields;
    const hasPlainKey = String(model.key) === String(first.uid);
    const isLinked = model.links.length > 0 || design.models.some((m) => m.links.some((l) => l.target === model.uid));
    const fieldIsPossible = ({ uid, type, target, source, nullable, serverDefault, onDelete, collation }) => {
      const from = source && find(source.uid);
      if (source && !(from && isInteger(from.type ?? {}) && from.type.kind !== 'bigInt' && from !== first))
        return false;
      if (model.key.includes(uid) && (nullable || source)) return false;
      if (old && serverDefault !== undefined && isLarge(type)) return false;
      return target ? nullable || onDelete !== 'set null' : !collation || isText(type);
    };
    const isHashedWithCounter = ({ unique, fields }) =>
      unique && first.auto && fields.includes(first.uid) && types(fields).some(isLong);
    const checkIsPossible = ({ field }) => {
      const { type, auto } = find(field);
      return !old && type && !auto && (isNumber(type) || isText(type));
    };
    return (
      model.fields.every(fieldIsPossible) &&
      model.checks.every(checkIsPossible) &&
      (hasPlainKey || (first.unique && !first.auto && !isLinked)) &&
      (!first.auto || isInteger(first.type)) &&
      !types(model.key).some(isLong) &&
      !types(indexed).some((type) => type.kind === 'json' || type.kind === 'array') &&
      !(oracle && types(uniqueKeys(model).flat()).some(isLong)) &&
      !(kind === 'mysql' && model.indexes.some((index) => index.where || isHashedWithCounter(index)))
    );
  });
}

/** One migration cannot both drop something and rename another to its name. */
export function reusesName(before, after) {
  const reuses = (olds, members) =>
    olds.some(({ uid, name }) => !byUid(members, uid) && members.some((member) => member.name === name));
  return (
    reuses(before.models, after.models) ||
    after.models.some(({ uid, fields }) => reuses(byUid(before.models, uid)?.fields ?? [], fields))
  );
}

function hasDuplicates(model) {
  return uniqueKeys(model).some((uids) => {
    const tuples = model.rows.map((row) => uids.map((uid) => cellOf(model, byUid(model.fields, uid), row)));
    const whole = tuples.filter((tuple) => !tuple.includes(null)).map((tuple) => JSON.stringify(tuple));
    return new Set(whole).size < whole.length;
  });
}

/**
 * Gives `after` the rows that a migration from `before` should leave. The result is `MISFIT` where the migration must
 * fail, `OPEN` where that is not certain, and otherwise `undefined`.
 */
export function carryRows(before, after) {
  const verdicts = after.models.flatMap((model) => {
    const old = byUid(before.models, model.uid);
    model.rows = (old?.rows ?? []).map((row) =>
      Object.fromEntries([
        ...model.fields.map((field) => [field.uid, carry(before, old, field, row)]),
        ...model.links.map(({ uid }) => [uid, row[uid] ?? []]),
      ]),
    );
    const faults = model.rows.flatMap(Object.values).filter((value) => typeof value === 'symbol');
    if (faults.length > 0 || !hasDuplicates(model)) return faults;
    // A partial index may leave the duplicates out.
    return [model.indexes.some(({ unique, where }) => unique && where) ? OPEN : MISFIT];
  });
  return verdicts.includes(OPEN) ? OPEN : verdicts[0];
}

function carry(design, model, field, row) {
  const old = byUid(model.fields, field.uid);
  if (field.source) return null;
  if (!old) return field.serverDefault ?? (field.nullable ? null : (field.default ?? MISFIT));
  const was = cellOf(model, old, row);
  if (was === null) return field.nullable ? null : (field.default ?? field.serverDefault ?? MISFIT);
  if (field.target) return Number(was) <= (byUid(design.models, field.target)?.rows.length ?? 0) ? was : OPEN;
  const value = convert(old.type, field.type, was);
  // The way back has to give the same value, for the rollback to be checked.
  return typeof value === 'symbol' || convert(field.type, old.type, value) === was ? value : OPEN;
}

/** Adds a few rows to each model, and gives them in an order in which they can be inserted. */
export function addRows(design, random) {
  const added = [];
  const rowsOf = (target) => byUid(design.models, target).rows.map((_, at) => String(at + 1));
  for (const model of [...design.models, ...design.models]) {
    if (model.rows.length > 5 || random.chance(0.15)) continue;
    const values = model.fields.map((field, at) => {
      if (at === 0) return String(model.rows.length + 1);
      if (field.source || (field.nullable && random.chance(0.25))) return null;
      return random.pick(field.target ? rowsOf(field.target) : samplesOf(field.type));
    });
    const row = Object.fromEntries([
      ...model.fields.map(({ uid }, at) => [uid, values[at]]),
      ...model.links.map(({ uid, target }) => [uid, random.some(rowsOf(target), 2).sort()]),
    ]);
    model.rows.push(row);
    if (values.includes(undefined) || hasDuplicates(model)) model.rows.pop();
    else added.push({ model, row });
  }
  return added;
}

/**
 * `before` with the rows that a rollback from `after` should leave: what was dropped is empty or `lost`, and NULLs that
 * were filled stay filled. `undefined` where a dropped column cannot come back while its table has rows.
 */
export function rolledBack(before, after) {
  const result = structuredClone(before);
  for (const model of result.models) {
    const later = byUid(after.models, model.uid);
    if (!later) model.rows = [];
    for (const link of model.links) for (const row of model.rows) if (!byUid(later.links, link.uid)) row[link.uid] = [];
    for (const field of model.rows.length > 0 ? model.fields : []) {
      const kept = byUid(later.fields, field.uid);
      const isKey = field.target || uniqueKeys(model).flat().includes(field.uid);
      if (!kept && isKey && (!field.nullable || field.serverDefault !== undefined)) return undefined;
      if (kept && field.target && !byUid(after.models, field.target)) return undefined;
      field.lost = field.source ? byUid(model.fields, field.source.uid).lost : !kept;
      if (!kept || field.source || field.target) continue;
      for (const [at, row] of model.rows.entries()) {
        row[field.uid] = convert(kept.type, field.type, later.rows[at][field.uid]);
        if (typeof row[field.uid] === 'symbol') return undefined;
      }
    }
    if (hasDuplicates(model)) return undefined;
  }
  return result;
}
