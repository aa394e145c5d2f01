import {
  DatabaseError,
  isWord,
  type ObjectDifference,
  type ObjectName,
  objectDifference,
  type Query,
  type SchemaObject,
  sameData,
  splitTableName,
} from '@rerio/core/dialect';
import type { LiveObject } from '../catalog/live-object.js';
import { type LiveDatabase, readDatabase } from '../catalog/read-database.js';
import { respell } from '../catalog/respell.js';
import { isRoutine } from './drop-statement.js';
import { hasOnlyMoreColumns, hasWordsOf, normalForm } from './normal-form.js';
import { catalogOf } from './object-exists.js';
import type { ObjectPlanner } from './object-planner.js';
import { Reprinter } from './reprint.js';
import { commentOf, type Head, headOf, nameAfter, placeOfPartition } from './statement-head.js';

interface Context {
  readonly query: Query;
  readonly planner: ObjectPlanner;
  readonly lockTimeoutMs: number;
  /** The current schema. */
  readonly current: string | undefined;
}

/** How an object differs, as the end of a sentence. */
type Verdict = string | undefined;

const DIFFERENT = 'has another definition in the database';

/** Compares schema objects with what the database has. Text that is spelled as the server prints it needs no more. */
export class ObjectComparer {
  readonly #byName = new Map<string, LiveObject[]>();
  readonly #reprinter: Reprinter;

  static async open(context: Context): Promise<ObjectComparer> {
    return new ObjectComparer(context, await readDatabase(context.query, context.planner.writer, context.current));
  }

  private constructor(
    private readonly context: Context,
    private readonly database: LiveDatabase,
  ) {
    this.#reprinter = new Reprinter(context.query, context.planner.writer, context.lockTimeoutMs);
    for (const live of database.objects) {
      const key = this.#keyOf(live.name);
      this.#byName.set(key, [...(this.#byName.get(key) ?? []), live]);
    }
  }

  async compare(objects: readonly SchemaObject[]): Promise<ObjectDifference[]> {
    const differences: ObjectDifference[] = [];
    for (const object of objects) {
      const difference = await this.#compare(object);
      if (difference) differences.push(difference);
    }
    return differences;
  }

  /** Kinds that share a catalog are one, since a text may call an enum a type. */
  #keyOf({ kind, name, schema, on }: ObjectName): string {
    const home = kind === 'extension' ? '' : (schema ?? (on && splitTableName(on).schema) ?? this.context.current);
    return JSON.stringify([catalogOf(kind) ?? kind, home, name]);
  }

  async #compare(object: SchemaObject): Promise<ObjectDifference | undefined> {
    const statements = this.context.planner.statementsOf(object);
    if (statements.length === 0) return undefined;
    const table = object.on && splitTableName(object.on).name;
    const namesakes = (this.#byName.get(this.#keyOf(object)) ?? []).filter(
      ({ name }) => !table || !name.on || splitTableName(name.on).name === table,
    );
    if (namesakes.length === 0) return this.#compareUnlisted(object, statements);
    const exact = namesakes.filter(({ name }) => name.signature === object.signature);
    let verdict: Verdict;
    for (const live of exact.length > 0 ? exact : namesakes) {
      verdict = (await this.#compareDefinition(object, statements, live)) ?? compareComments(statements, live);
      if (verdict === undefined) return undefined;
    }
    if (exact.length === 0 && (await this.#exists(object)) === false) return objectDifference(object, 'missing');
    return objectDifference(object, 'different', verdict);
  }

  /** It may be a part of a table as the catalog is read, or of a kind that is not read at all. */
  async #compareUnlisted(object: SchemaObject, statements: readonly string[]): Promise<ObjectDifference | undefined> {
    const { kind, name } = object;
    const exists = (await this.#exists(object)) ?? (await this.#hasEffect(object, statements));
    if (!exists) return objectDifference(object, 'missing');
    const on = object.on === undefined ? undefined : splitTableName(object.on);
    const { current } = this.context;
    const table = this.database.rows.find(
      (row) => row.name === on?.name && (row.schema ?? current) === (on.schema ?? current),
    );
    const parts = kind === 'index' ? table?.indexes : kind === 'constraint' ? table?.constraints : undefined;
    const definition = parts?.find((part) => part.name === name)?.definition;
    if (definition === undefined) return undefined;
    const text =
      kind === 'index'
        ? definition
        : `ALTER TABLE ${table!.sql} ADD CONSTRAINT ${this.context.planner.writer.name(name)} ${definition}`;
    const live = { name: object, addresses: [], statements: [respell(text)], comments: [], uses: [] };
    const verdict = await this.#compareDefinition(object, statements, live);
    return verdict === undefined ? undefined : objectDifference(object, 'different', verdict);
  }

  async #exists(object: SchemaObject): Promise<boolean | undefined> {
    const select = this.context.planner.objectExists(object);
    try {
      return select === undefined ? undefined : (await this.context.query(select)).length > 0;
    } catch (error) {
      // Its signature has more in it than types.
      if (error instanceof DatabaseError) return undefined;
      throw error;
    }
  }

  /** Of a kind with no catalog, only what introspection would have listed can be known to be gone. */
  async #hasEffect({ kind, name }: SchemaObject, statements: readonly string[]): Promise<boolean> {
    const { query, planner } = this.context;
    if (isRoutine({ kind })) return false;
    const text = kind === 'comment' ? commentOf(statements[0]!)?.text : undefined;
    if (text !== undefined)
      return (await query(`SELECT 1 FROM pg_description WHERE description = ${planner.writer.text(text)}`)).length > 0;
    return kind !== 'setting' || !SETTING_NAMES.test(name);
  }

  async #compareDefinition(object: SchemaObject, all: readonly string[], live: LiveObject): Promise<Verdict> {
    const { kind, members, version, schema } = object;
    if (members) {
      const found = live.details?.members;
      return sameData(members, found)
        ? undefined
        : found
          ? `has the members ${found.join(', ')}, and should have ${members.join(', ')}`
          : 'is not an enum in the database';
    }
    if (kind === 'extension') {
      if (schema !== undefined && live.home !== undefined && live.home !== schema)
        return `is in the schema ${live.home}`;
      const found = live.details?.version;
      return version === undefined || version === found
        ? undefined
        : `has the version ${found}, and should have ${version}`;
    }
    const statements = all.filter((statement) => kind === 'comment' || !commentOf(statement));
    const form = (some: readonly string[]) =>
      some.flatMap((each) =>
        normalForm(each, [this.context.current, live.home, object.on && splitTableName(object.on).schema]),
      );
    const found = form(live.statements);
    if (kind === 'schema' || sameData(form(statements), found)) return undefined;
    if (kind === 'partition') return this.#comparePartition(statements, live);
    if (kind === 'comment')
      return commentOf(all[0]!)?.text === commentOf(live.statements[0]!)?.text
        ? undefined
        : 'has another text in the database';

    const heads = statements.flatMap((statement) => headOf(statement) ?? []);
    const create = heads.find((head) => head.verb === 'CREATE' && head.name === object.name);
    const on = object.on ?? live.name.on;
    if (kind === 'constraint' && on && heads.length === 1 && heads[0]!.kind === 'table') {
      const definition = await this.#reprinter.constraint(heads[0]!, object.name, on);
      const own = nameAfter(live.statements[0]!, 'CONSTRAINT')!.parts[2];
      if (definition !== undefined) return sameData(form([respell(definition)]), form([own])) ? undefined : DIFFERENT;
    }
    if (create?.kind.endsWith('view') && create.kind !== live.name.kind)
      return `is a ${live.name.kind} in the database`;
    let copy = create && (await this.#reprinter.object(create, statements, on));
    if (!copy)
      return compareLoosely(create, form(statements.filter((each) => /^(CREATE|ALTER)\b/i.test(each))), found, live);

    // Its copy is a plain view, so only their queries compare.
    const cut = (some: string[]) => (create!.kind === 'materialized view' ? some.slice(some.indexOf('as')) : some);
    const hasStar = create!.kind.endsWith('view') && /(select|distinct|,|\.) \*/.test(form(statements).join(' '));
    const fits = (some: readonly string[]) =>
      hasStar ? hasOnlyMoreColumns(cut(found), cut(form(some))) : sameData(cut(found), cut(form(some)));
    if (fits(copy.statements)) return undefined;
    // A database that was restored from a dump has been through the server's printer once more.
    copy = await this.#reprinter.object(headOf(copy.raw[0]!)!, copy.raw, on);
    if (copy && fits(copy.statements)) return undefined;
    return live.statements.some((each) => /^ALTER .* DISABLE\b/.test(each)) ? 'is disabled' : DIFFERENT;
  }

  /** The rest of a partition follows its parent. */
  async #comparePartition(statements: readonly string[], live: LiveObject): Promise<Verdict> {
    const [needs, has] = [placeOfPartition(statements), placeOfPartition(live.statements)];
    if (!has) return 'is not attached';
    if (!needs) return undefined;
    const [parent, other] = [needs, has].map((each) => nameAfter(`OF ${each.parent}`, 'OF')?.name);
    if (parent !== other) return `is a partition of ${has.parent}`;
    const isIt = (bound: string) => sameData(normalForm(bound, []), normalForm(has.bound, []));
    if (isIt(needs.bound)) return undefined;
    const row = this.database.rows.find(({ sql }) => sql === has.parent);
    const bound = row && (await this.#reprinter.bound(row, needs.bound));
    const numbers = (sql: string) => sql.match(/[\p{L}\d]+/gu) ?? [];
    const isSame = bound === undefined ? hasWordsOf(numbers(needs.bound), numbers(has.bound)) : isIt(bound);
    return isSame ? undefined : `has the bound ${has.bound}, and should have ${needs.bound}`;
  }
}

/** The names that introspection gives to settings. */
const SETTING_NAMES =
  /^((storage|statistics|options|owner) of .+|cluster|replica identity|primary key|(forced )?row security)$/s;

function compareComments(statements: readonly string[], live: LiveObject): Verdict {
  const found = [...live.comments, ...live.statements].map((statement) => commentOf(statement)?.text);
  // Those of an enum and of an extension are listed apart, and a text may comment on other things too.
  const own = statements.map(commentOf).filter((comment) => comment && isAbout(comment.subject, live.name));
  const lost = own.find((comment) => comment!.text !== undefined && !found.includes(comment!.text));
  return lost && live.name.kind !== 'enum' && live.name.kind !== 'extension'
    ? `lacks the comment ${JSON.stringify(lost.text)}`
    : undefined;
}

function isAbout(subject: string, { kind, name }: ObjectName): boolean {
  const [word = '', ...rest] = normalForm(subject, []);
  const isOfKind =
    word === 'column' || word === 'constraint' || kind.startsWith(word) || catalogOf(word) === catalogOf(kind);
  return isOfKind && rest.includes(name);
}

/** With no copy to print: as on a replica, or for a kind that has no temporary form. */
function compareLoosely(
  create: Head | undefined,
  expected: readonly string[],
  found: readonly string[],
  live: LiveObject,
): Verdict {
  const body = create?.rest.find(({ kind }, at, all) => kind === 'string' && isWord(all[at - 1], 'AS'));
  if (body?.text[0] === '$' && typeof live.details?.body === 'string')
    return body.value === live.details.body ? undefined : DIFFERENT;
  const isOff = (form: readonly string[]) => form.includes('disable');
  if (isOff(found) && !isOff(expected)) return 'is disabled';
  return hasWordsOf(expected, found) ? undefined : DIFFERENT;
}
