import { bigInt, int, string } from '../../../packages/core/test/support/table-definitions.js';
import { byUid } from './design.js';
import { convert, INTEGERS, isNumber, isText, samplesOf, smallInt, TYPES } from './values.js';

const MODEL_NAMES = ['Order', 'User', 'Book', 'Tag', 'Très', 'Group', 'HTMLPage', 'Select', `Long${'er'.repeat(22)}`];
const FIELD_NAMES = [
  ...['title', 'order', 'userID', 'value', 'key', 'end', 'rank', 'size', 'naïve', 'name', 'n', 'owner', 'parent'],
  ...['with space', "it's", 'a"b', 'back`tick', 'why?', `long${'er'.repeat(24)}`],
];
const KEY_TYPES = [smallInt, int, bigInt, bigInt, string(40)];
const ACTIONS = ['restrict', 'cascade', 'set null', 'no action'];
const COMMENTS = [undefined, 'plain', "it's \\ odd;\né"];

/** Changes a design as a developer might. An edit may leave one that cannot exist, which the caller throws away. */
export class Editor {
  constructor(random, engine) {
    Object.assign(this, { random, engine, serial: 0 });
  }

  /** @param before The design of the last migration, whose names are not given to anything new. */
  edit(
    design,
    before,
    name = this.random.pick(Object.keys(WEIGHTS).flatMap((each) => Array(WEIGHTS[each]).fill(each))),
  ) {
    const model = this.random.pick(design.models);
    const field = model && this.random.pick(model.fields.slice(1));
    Object.assign(this, { design, before });
    if (name === 'addModel' || field || name === 'addField') this[name](model, field);
    return name;
  }

  #freeName(names, inUse) {
    return this.random.pick(names.filter((name) => !inUse.some((each) => each.name === name))) ?? `x${++this.serial}`;
  }

  #modelName() {
    return this.#freeName(MODEL_NAMES, [...this.design.models, ...this.before.models]);
  }

  #fieldName(model) {
    const versions = [model, byUid(this.before.models, model.uid) ?? model];
    return this.#freeName(
      FIELD_NAMES,
      versions.flatMap(({ fields, links }) => [...fields, ...links]),
    );
  }

  #member(model, rest) {
    return { uid: ++this.serial, name: this.#fieldName(model), ...rest };
  }

  #sample(type, share) {
    return this.random.chance(share) ? this.random.pick(samplesOf(type)) : undefined;
  }

  addModel() {
    const { random } = this;
    const type = random.pick(KEY_TYPES);
    const id = { uid: ++this.serial, name: 'id', type, auto: !isText(type) && random.chance(0.8) };
    const lists = { fields: [id], key: [id.uid], links: [], indexes: [], checks: [], rows: [] };
    const model = { uid: ++this.serial, name: this.#modelName(), comment: random.pick(COMMENTS), ...lists };
    this.design.models.push(model);
    for (let count = random.between(2, 4); count > 0; count--) this.addField(model);
  }

  dropModel({ uid }) {
    if (this.design.models.length === 1) return;
    this.design.models = this.design.models.filter((model) => model.uid !== uid);
    for (const model of this.design.models) {
      for (const member of [...model.fields, ...model.links]) if (member.target === uid) this.dropField(model, member);
    }
  }

  renameModel(model) {
    model.name = this.#modelName();
  }

  swapModels(model) {
    const other = this.random.pick(this.design.models);
    const areOld = [model, other].every(({ uid }) => byUid(this.before.models, uid));
    if (areOld) [model.name, other.name] = [other.name, model.name];
  }

  moveModel(model) {
    if (this.engine.kind === 'postgres') model.schema = model.schema ? undefined : 'the shop';
  }

  addField(model) {
    const { random } = this;
    const type = random.pick(TYPES);
    const options = { nullable: random.chance(0.5), index: random.chance(0.2), unique: random.chance(0.1) };
    const defaults = { default: this.#sample(type, 0.5), serverDefault: this.#sample(type, 0.3) };
    model.fields.push(this.#member(model, { type, ...options, ...defaults }));
  }

  addGenerated(model) {
    const source = this.random.pick(
      model.fields.filter(({ type }) => INTEGERS.some(({ kind }) => kind === type?.kind)),
    );
    if (!source) return;
    const options = { type: bigInt, nullable: true, index: this.random.chance(0.3) };
    model.fields.push(this.#member(model, { ...options, source: { uid: source.uid, plus: 1 } }));
  }

  changeGenerated(model) {
    const field = model.fields.find(({ source }) => source);
    if (field) field.source = this.random.chance(0.5) ? undefined : { ...field.source, plus: field.source.plus + 1 };
  }

  addForeignKey(model) {
    const { random } = this;
    const options = { nullable: random.chance(0.7), unique: random.chance(0.15), index: random.chance(0.8) };
    const target = random.pick(this.design.models).uid;
    model.fields.push(this.#member(model, { target, onDelete: random.pick(ACTIONS), ...options }));
  }

  changeForeignKey(model) {
    const field = this.random.pick(model.fields.filter(({ target }) => target));
    if (!field) return;
    if (this.random.chance(0.3)) field.onDelete = this.random.pick(ACTIONS);
    else this.#retargetOrToggle(model, field);
  }

  #retargetOrToggle(model, field) {
    if (this.random.chance(0.3)) field.target = this.random.pick(this.design.models).uid;
    else this.toggle(model, field);
  }

  addLink(model) {
    model.links.push(this.#member(model, { target: this.random.pick(this.design.models).uid }));
  }

  changeLink(model) {
    const link = this.random.pick(model.links);
    if (link) this[this.random.pick(['dropField', 'renameField'])](model, link);
  }

  dropField(model, { uid }) {
    const keeps = (member) => member.uid !== uid;
    Object.assign(model, {
      fields: model.fields.filter(keeps),
      links: model.links.filter(keeps),
      indexes: model.indexes.filter(({ fields, where }) => !fields.includes(uid) && where !== uid),
      checks: model.checks.filter(({ field }) => field !== uid),
      key: model.key.includes(uid) ? [model.fields[0].uid] : model.key,
    });
  }

  renameField(model, field) {
    (this.random.chance(0.2) ? model.fields[0] : field).name = this.#fieldName(model);
  }

  swapFields(model) {
    const old = byUid(this.before.models, model.uid)?.fields ?? [];
    const [one, other = one] = this.random.some(
      model.fields.filter(({ uid, target }) => !target && byUid(old, uid)),
      2,
    );
    if (one) [one.name, other.name] = [other.name, one.name];
  }

  retype(_, field) {
    if (field.target || field.source) return;
    const { random } = this;
    const isNear = (type) => isText(type) || isNumber(type) === isNumber(field.type);
    const type = random.pick(random.chance(0.7) ? TYPES.filter(isNear) : TYPES);
    for (const option of ['default', 'serverDefault']) {
      const value = convert(field.type, type, field[option] ?? null);
      field[option] = typeof value === 'string' && samplesOf(type).includes(value) ? value : undefined;
    }
    Object.assign(field, { type, collation: isText(type) && field.collation });
  }

  retypeKey({ fields: [id] }) {
    id.type = this.random.pick(KEY_TYPES);
    id.auto = !isText(id.type) && this.random.chance(0.7);
  }

  moveKey(model, field) {
    const [id] = model.fields;
    model.key = this.random.pick([[id.uid], [id.uid, field.uid], [field.uid, id.uid], [field.uid]]);
    const isPlain = String(model.key) === String(id.uid);
    Object.assign(id, { unique: !isPlain, auto: isPlain && !isText(id.type) });
    if (model.key.includes(field.uid)) field.nullable = false;
  }

  nameKey(model) {
    model.primaryKeyName = model.primaryKeyName ? undefined : `key ${++this.serial}`;
  }

  toggle(_, field) {
    const option = this.random.pick(['nullable', 'nullable', 'index', 'unique', 'collation']);
    if (!field.source || option === 'index') field[option] = !field[option];
  }

  changeDefault(_, field) {
    if (field.type && !field.source) field.serverDefault = this.#sample(field.type, 0.7);
  }

  changeComment(model, field) {
    this.random.pick([model, field]).comment = this.random.pick(COMMENTS);
  }

  addIndex(model, field) {
    const { random } = this;
    model.indexes.push({
      fields: random.some(model.fields, random.between(1, 3)).map(({ uid }) => uid),
      unique: random.chance(0.3),
      descending: random.chance(0.2),
      where: random.chance(0.2) ? field.uid : undefined,
      name: random.chance(0.4) ? `index ${++this.serial}` : undefined,
    });
  }

  addCheck(model, field) {
    model.checks.push({ name: `check ${++this.serial}`, field: field.uid });
  }

  changeConstraint(model) {
    const list = this.random.pick([model.indexes, model.checks].filter(({ length }) => length > 0));
    if (!list) return;
    if (this.random.chance(0.5)) list.shift();
    else list[0].name = `renamed ${++this.serial}`;
  }
}

const WEIGHTS = {
  ...{ addModel: 1, dropModel: 1, renameModel: 2, swapModels: 1, moveModel: 1 },
  ...{ addField: 3, dropField: 3, renameField: 3, swapFields: 1, retype: 8, toggle: 5 },
  ...{ retypeKey: 3, moveKey: 2, nameKey: 1, addGenerated: 3, changeGenerated: 2, changeDefault: 2, changeComment: 1 },
  ...{
    addForeignKey: 3,
    changeForeignKey: 3,
    addLink: 1,
    changeLink: 2,
    addIndex: 3,
    addCheck: 3,
    changeConstraint: 3,
  },
};
