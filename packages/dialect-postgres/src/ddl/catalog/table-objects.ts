import { type LiveTable, type ObjectName, sameData, words } from '@rerio/core/dialect';
import { defaultName, type PostgresWriter } from '../writer.js';
import { address, type LiveObject, tableName } from './live-object.js';
import { respell, unqualified } from './respell.js';
import type { WholeColumnRow, WholeConstraintRow, WholeIndexRow, WholeTableRow } from './table-query.js';
import { compressionOf, identityOf, notNullOf } from './whole-column.js';
import { constraintOf, readOption, storageOf, type WholeTable } from './whole-table.js';

const STORAGES: Readonly<Record<string, string>> = { p: 'PLAIN', e: 'EXTERNAL', m: 'MAIN', x: 'EXTENDED' };
const INDEX_LABELS: Readonly<Record<string, string>> = { u: 'key', x: 'excl' };

/** Whether a table's description can be data. One whose columns come from elsewhere is an object, in SQL. */
export function isDescribable(row: WholeTableRow): boolean {
  const isTable = row.relkind === 'r' || row.relkind === 'p';
  return isTable && row.parents.length === 0 && row.ofType === null && row.columns.length > 0;
}

/** The objects that say what a table's description cannot: of a partition or an heir, that is the table itself too. */
export class TableObjects {
  readonly #parents: WholeTableRow[];
  readonly #isData: boolean;

  constructor(
    private readonly row: WholeTableRow,
    private readonly all: ReadonlyMap<number, WholeTableRow>,
    private readonly writer: PostgresWriter,
    private readonly home: string | undefined,
  ) {
    this.#parents = row.parents.flatMap(({ oid }) => all.get(oid) ?? []);
    this.#isData = isDescribable(row);
  }

  /** @returns Its `unsaid` has what even SQL cannot bring back in a history's order. */
  read({ otherIndexes, otherConstraints }: WholeTable): { objects: LiveObject[]; unsaid: LiveTable['inexpressible'] } {
    const { row } = this;
    const isView = row.relkind === 'v' || row.relkind === 'm';
    const indexes = otherIndexes.filter(({ isAttached }) => !isAttached).map((index) => this.#index(index));
    const constraints = otherConstraints.filter(({ isLocal }) => isLocal).map((each) => this.#constraint(each));
    const key = this.#oddKey();
    const isReferred = (index: number) =>
      [...this.all.values()].some((each) => each.constraints.some((own) => own.type === 'f' && own.index === index));
    const isStuck = key !== undefined && isReferred(key.index);
    const objects = [
      ...(this.#isData || isView ? [] : [this.#table()]),
      ...indexes,
      ...constraints,
      ...(key && !isStuck ? [this.#key(key)] : []),
      ...row.columns.flatMap((column) => this.#columnSettings(column)),
      ...row.indexes.flatMap((index) => this.#indexSettings(index)),
      ...(isView ? [] : this.#tableSettings()),
    ];
    const unsaid = [
      ...(isStuck ? [{ kind: 'primary key option', name: key.name, reason: `it is ${key.definition}` }] : []),
      ...row.columns.flatMap(({ name, notNull }) =>
        notNull && !notNull.isPlain ? [{ kind: 'column option', name, reason: `it is ${notNull.definition}` }] : [],
      ),
    ];
    return { objects, unsaid };
  }

  #object(name: ObjectName, statements: string[], rest: Partial<LiveObject> = {}): LiveObject {
    return { name, home: this.home, addresses: [], statements, comments: [], uses: [], ...rest };
  }

  #part(kind: string, name: string): ObjectName {
    return { kind, name, on: tableName(this.row.schema, this.row.name) };
  }

  #alter(action: string): string {
    const kind = { m: 'MATERIALIZED VIEW', f: 'FOREIGN TABLE ONLY' }[this.row.relkind as string] ?? 'TABLE ONLY';
    return `ALTER ${kind} ${this.row.sql} ${action}`;
  }

  #createIndex({ definition, isValid }: WholeIndexRow): string {
    const local = respell(this.row.schema === null ? unqualified(definition, 'ON') : definition);
    // With ONLY, it would stay invalid until the indexes of the partitions were attached by hand.
    return isValid ? local.replace(/^(CREATE (?:UNIQUE )?INDEX (?:"(?:[^"]|"")+"|\S+) ON) ONLY /, '$1 ') : local;
  }

  #addConstraint({ name, definition, index, type }: WholeConstraintRow): string[] {
    const { writer, row } = this;
    const options = type === 'p' || type === 'u' ? row.indexes.find(({ oid }) => oid === index)?.options : undefined;
    return [
      `ALTER TABLE ${row.sql} ADD CONSTRAINT ${writer.name(name)} ${respell(definition)}`,
      ...(options ? [`ALTER INDEX ${this.#sibling(name)} SET (${this.#options(options)})`] : []),
    ];
  }

  #sibling(name: string): string {
    return this.writer.table(tableName(this.row.schema, name));
  }

  #options(options: readonly string[]): string {
    return this.writer.parameters(Object.fromEntries(options.map(readOption)));
  }

  #index(index: WholeIndexRow): LiveObject {
    const addresses = [address('pg_class', index.oid)];
    // A partition that came after it would get a share that it does not have.
    const partitions = index.isValid
      ? []
      : [...this.all.values()].filter(({ parents }) => parents[0]?.oid === this.row.oid);
    const uses = partitions.map(nameOfTableObject);
    return this.#object(this.#part('index', index.name), [this.#createIndex(index)], { addresses, uses });
  }

  #constraint(constraint: WholeConstraintRow): LiveObject {
    const addresses = [address('pg_constraint', constraint.oid)];
    return this.#object(this.#part('constraint', constraint.name), this.#addConstraint(constraint), { addresses });
  }

  /** A key that is more than its columns. */
  #oddKey(): WholeConstraintRow | undefined {
    const key = this.#isData ? this.row.constraints.find(({ type }) => type === 'p') : undefined;
    return key && /\) \S| WITHOUT OVERLAPS\)$/.test(key.definition.replace(/"(?:[^"]|"")+"/g, 'x')) ? key : undefined;
  }

  #key({ name, definition, columns }: WholeConstraintRow): LiveObject {
    const own = this.writer.name(name);
    const swap = (to: string) => `ALTER TABLE ${this.row.sql} DROP CONSTRAINT ${own}, ADD CONSTRAINT ${own} ${to}`;
    const drop = swap(`PRIMARY KEY ${this.writer.names(columns)}`);
    return this.#object(this.#part('setting', 'primary key'), [swap(definition)], { drop });
  }

  #setting(name: string, create: string, drop: string, rest: Partial<LiveObject> = {}): LiveObject {
    return this.#object(this.#part('setting', name), [create], { drop, ...rest });
  }

  #columnSettings({ name, storage, typeStorage, statistics, options }: WholeColumnRow): LiveObject[] {
    const alter = (action: string) => this.#alter(`ALTER COLUMN ${this.writer.name(name)} ${action}`);
    const setting = (what: string, create: string, drop: string) =>
      this.#setting(`${what} of ${name}`, alter(create), alter(drop), {
        uses: [{ table: tableName(this.row.schema, this.row.name), columns: [name] }],
      });
    const isStored = this.row.relkind !== 'v';
    return [
      isStored &&
        storage !== typeStorage &&
        setting('storage', `SET STORAGE ${STORAGES[storage]}`, `SET STORAGE ${STORAGES[typeStorage]}`),
      statistics !== null && setting('statistics', `SET STATISTICS ${statistics}`, 'SET STATISTICS -1'),
      options !== null && setting('options', `SET (${this.#options(options)})`, `RESET (${optionNames(options)})`),
    ].filter((each) => each !== false);
  }

  #indexSettings(index: WholeIndexRow): LiveObject[] {
    const name = this.writer.name(index.name);
    const alter = `ALTER INDEX ${this.#sibling(index.name)}`;
    const constraint = constraintOf(this.row, index);
    const isOwnObject = !this.#isData && !index.isAttached;
    const setting = (what: string, create: string, drop: string) =>
      this.#setting(what, create, drop, {
        uses: isOwnObject ? [this.#part(constraint ? 'constraint' : 'index', index.name)] : [],
      });
    const { options } = index;
    return [
      index.isClustered && setting('cluster', this.#alter(`CLUSTER ON ${name}`), this.#alter('SET WITHOUT CLUSTER')),
      index.isReplicaIdentity &&
        setting(
          'replica identity',
          this.#alter(`REPLICA IDENTITY USING INDEX ${name}`),
          this.#alter('REPLICA IDENTITY DEFAULT'),
        ),
      this.#isData &&
        constraint?.type === 'p' &&
        options !== null &&
        setting(
          'options of the key',
          `${alter} SET (${this.#options(options)})`,
          `${alter} RESET (${optionNames(options)})`,
        ),
      ...index.keys.map(({ statistics }, at) => {
        const set = `${alter} ALTER COLUMN ${at + 1} SET STATISTICS`;
        return (
          statistics !== null && setting(`statistics of ${index.name} ${at + 1}`, `${set} ${statistics}`, `${set} -1`)
        );
      }),
    ].filter((each) => each !== false);
  }

  #tableSettings(): LiveObject[] {
    const { replicaIdentity, rowSecurity, forcesRowSecurity, relkind } = this.row;
    const setting = (name: string, create: string, drop: string) =>
      this.#setting(name, this.#alter(create), this.#alter(drop));
    const identity = relkind === 'f' ? undefined : { n: 'NOTHING', f: 'FULL' }[replicaIdentity as string];
    return [
      identity !== undefined && setting('replica identity', `REPLICA IDENTITY ${identity}`, 'REPLICA IDENTITY DEFAULT'),
      rowSecurity &&
        !this.#isData &&
        setting('row security', 'ENABLE ROW LEVEL SECURITY', 'DISABLE ROW LEVEL SECURITY'),
      forcesRowSecurity &&
        !(rowSecurity && this.#isData) &&
        setting('forced row security', 'FORCE ROW LEVEL SECURITY', 'NO FORCE ROW LEVEL SECURITY'),
    ].filter((each) => each !== false);
  }

  #table(): LiveObject {
    const { row } = this;
    const statements = row.bound === null ? this.#heir() : this.#partition();
    return this.#object(nameOfTableObject(row), statements, { addresses: [address('pg_class', row.oid)] });
  }

  #create(middle: string): string {
    const { row } = this;
    const kind = row.relkind === 'f' ? 'FOREIGN TABLE' : words(row.isUnlogged && 'UNLOGGED', 'TABLE');
    return words(`CREATE ${kind} ${row.sql}`, middle, storageOf(row), row.server !== null && `SERVER ${row.server}`);
  }

  #columns(columns: readonly WholeColumnRow[], more: readonly string[] = []): string {
    const items = [...columns.map((column) => this.#column(column)), ...more];
    return items.length === 0 ? '()' : `(\n  ${items.join(',\n  ')}\n)`;
  }

  #column(column: WholeColumnRow): string {
    const { writer, row } = this;
    const expression = column.expression === null ? undefined : respell(column.expression);
    const identity = column.identity === '' ? undefined : identityOf(row, column, false);
    const isRequired = column.required && (row.bound !== null || column.notNull?.isLocal !== false);
    return words(
      writer.name(column.name),
      column.type,
      compressionOf(column),
      column.foreignOptions !== null && `OPTIONS (${column.foreignOptions})`,
      column.collation !== null && `COLLATE ${column.collationSql}`,
      expression !== undefined && !column.generated && `DEFAULT (${expression})`,
      column.generated !== '' &&
        `GENERATED ALWAYS AS (${expression}) ${column.generated === 'v' ? 'VIRTUAL' : 'STORED'}`,
      isRequired && (notNullOf(row, column, writer) ?? 'NOT NULL'),
      identity && writer.identity({ ...(row.schema !== null && { schema: row.schema }) }, identity),
    );
  }

  /** What a column that comes from a parent, or from a type, has of its own. */
  #overrides(column: WholeColumnRow): string[] {
    const origins = this.#parents.flatMap(({ columns }) => columns.filter(({ name }) => name === column.name));
    const inherited = origins.find(({ expression }) => expression !== null)?.expression ?? null;
    const alter = (action: string) => this.#alter(`ALTER COLUMN ${this.writer.name(column.name)} ${action}`);
    const value = column.expression === null ? 'DROP DEFAULT' : `SET DEFAULT (${respell(column.expression)})`;
    return [
      ...(column.expression === inherited || column.generated ? [] : [alter(value)]),
      ...(column.required && !origins.some(({ required }) => required) ? [alter('SET NOT NULL')] : []),
    ];
  }

  #heir(): string[] {
    const { row } = this;
    const local = row.ofType === null ? row.columns.filter(({ isLocal }) => isLocal) : [];
    const parents = row.parents.map(({ sql }) => sql).join(', ');
    // From version 18, it can have a NOT NULL of its own on a column that it inherits.
    const rules = row.columns.flatMap(({ isLocal, notNull }) =>
      !isLocal && notNull?.isLocal ? [`CONSTRAINT ${this.writer.name(notNull.name)} ${notNull.definition}`] : [],
    );
    const middle =
      row.ofType === null ? words(this.#columns(local, rules), parents && `INHERITS (${parents})`) : `OF ${row.ofType}`;
    const others = row.columns.filter((column) => !local.includes(column));
    return [this.#create(middle), ...others.flatMap((column) => this.#overrides(column))];
  }

  /** One that has names of its own for what it shares with its parent is made apart, and then attached. */
  #partition(): string[] {
    const { row, writer } = this;
    const parent = row.parents[0]!.sql;
    const shape = ({ columns }: WholeTableRow) => columns.map(({ name }) => name);
    const hasShape = this.#parents.every(
      (each) =>
        sameData(shape(each), shape(row)) &&
        each.columns.every(({ notNull }, at) => !notNull || notNull.name === row.columns[at]!.notNull?.name),
    );
    const shares = row.indexes.filter(({ isAttached }) => isAttached);
    const overrides = row.columns.flatMap((column) => this.#overrides(column));
    if (hasShape && shares.every((index) => index.name === this.#derivedName(index)))
      return [this.#create(`PARTITION OF ${parent} ${row.bound}`), ...overrides];

    const checks = row.constraints
      .filter(({ type, isLocal }) => type === 'c' && !isLocal)
      .map(({ name, definition }) => `CONSTRAINT ${writer.name(name)} ${respell(definition)}`);
    const like = `(LIKE ${parent} INCLUDING DEFAULTS INCLUDING CONSTRAINTS INCLUDING GENERATED)`;
    const isLike = hasShape && row.relkind !== 'f';
    return [
      this.#create(isLike ? like : this.#columns(row.columns, checks)),
      ...(isLike ? overrides : []),
      ...shares.flatMap((index) => {
        const constraint = constraintOf(row, index);
        return constraint ? this.#addConstraint(constraint) : [this.#createIndex(index)];
      }),
      `ALTER TABLE ${parent} ATTACH PARTITION ${row.sql} ${row.bound}`,
    ];
  }

  #derivedName(index: WholeIndexRow): string {
    const type = constraintOf(this.row, index)?.type ?? '';
    if (type === 'p') return defaultName(this.row.name, undefined, 'pkey');
    return defaultName(this.row.name, index.labels.join('_'), INDEX_LABELS[type] ?? 'idx');
  }
}

function nameOfTableObject({ relkind, bound, schema, name }: WholeTableRow): ObjectName {
  const kind = relkind === 'f' ? 'foreign table' : bound === null ? 'table' : 'partition';
  return { kind, ...(schema !== null && { schema }), name };
}

function optionNames(options: readonly string[]): string {
  return options.map((option) => readOption(option)[0]).join(', ');
}
