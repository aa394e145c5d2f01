// Extras are what an application has beside its plain tables, as plain data:
//   { members: [{ uid, name }], renamed, items: [{ uid, kind, model, field, version, declares }] }
// An item follows its model and its field by their uids, and goes when they do.
import { byUid } from './design.js';
import { isInteger, isText } from './values.js';

const MEMBER_NAMES = ['calm', 'cross', "it's", 'b\\c', 'añ', 'with space', 'a,b', 'select', 'glad', 'sad', 'numb'];

const KINDS = {
  all: ['enum', 'enum', 'view', 'view', 'nested view', 'trigger', 'trigger', 'expression index', 'collation'],
  // Other engines skip these.
  skipped: ['materialized view', 'policy', 'function check'],
  postgres: ['sequence', 'counting default', 'domain'],
};
const ONE_FOR_A_MODEL = ['enum', 'collation', 'sequence', 'counting default', 'domain'];

export const NO_EXTRAS = { members: [0, 1, 2].map((uid) => ({ uid, name: MEMBER_NAMES[uid] })), items: [] };

/** The extras of the next version. Its first member is the one that rows hold, so that one is never removed. */
export function nextExtras(before, design, random, engine, edits) {
  const extras = { members: structuredClone(before.members), renamed: {}, items: structuredClone(before.items) };
  const freeName = () =>
    random.pick(
      MEMBER_NAMES.filter((name) => ![...before.members, ...extras.members].some((each) => each.name === name)),
    );
  const uid = () => random.between(3, 1e9);
  const kinds = [...KINDS.all, ...KINDS.skipped, ...(engine.kind === 'postgres' ? KINDS.postgres : [])];
  const actions = {
    add() {
      const model = random.pick(design.models);
      const item = { uid: uid(), kind: random.pick(kinds), model: model.uid, field: random.pick(model.fields).uid };
      const isTaken = extras.items.some(({ kind, model }) => kind === item.kind && model === item.model);
      if (!isTaken || !ONE_FOR_A_MODEL.includes(item.kind))
        extras.items.push({ ...item, version: 0, declares: random.chance(0.5) });
    },
    drop: () => extras.items.splice(random.between(0, extras.items.length - 1), 1),
    rewrite() {
      const item = random.pick(extras.items);
      if (item) item.version++;
    },
    addMember() {
      const name = freeName();
      if (name) extras.members.splice(random.between(0, extras.members.length), 0, { uid: uid(), name });
    },
    renameMember() {
      const member = random.chance(0.5) ? byUid(extras.members, 0) : random.pick(extras.members);
      member.name = freeName() ?? member.name;
    },
    removeMember() {
      const member = random.pick(extras.members.filter((each) => each.uid !== 0));
      extras.members = extras.members.filter((each) => each !== member);
    },
  };
  for (let count = edits; count > 0; count--) {
    const isEarly = extras.items.length < 3;
    actions[isEarly ? 'add' : random.pick(['add', 'add', 'rewrite', ...Object.keys(actions)])]();
  }
  for (const { uid, name } of before.members) {
    const now = byUid(extras.members, uid)?.name;
    if (now && now !== name) extras.renamed[name] = now;
  }
  extras.items = extras.items.filter((item) => fits(item, design, engine));
  return extras;
}

function fits({ kind, model, field }, design, engine) {
  const owner = byUid(design.models, model);
  const { type, source } = byUid(owner?.fields ?? [], field) ?? {};
  if (ONE_FOR_A_MODEL.includes(kind)) return owner !== undefined && (kind !== 'collation' || !engine.old);
  if (!owner || !byUid(owner.fields, field)) return false;
  if (kind === 'expression index') return type !== undefined && isText(type) && type.maxLength <= 255;
  return kind !== 'function check' || (type !== undefined && isInteger(type) && !source);
}
