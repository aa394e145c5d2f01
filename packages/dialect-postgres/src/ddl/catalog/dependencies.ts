import { type Dependency, objectKey, significant, tableKey, tokenize } from '@rerio/core/dialect';
import { SYNTAX } from '../writer.js';
import { address, type LiveObject, tableName } from './live-object.js';
import { FIRST_USER_OID } from './sql.js';
import type { WholeTableRow } from './table-query.js';

type Edge = [catalog: string, oid: number, usedCatalog: string, usedOid: number, column: number, type: string];

/** Its one row is a list of edges. Those to what every database has are left out. */
export const DEPENDENCY_QUERY = `SELECT coalesce(json_agg(json_build_array(classid::regclass, objid::bigint, refclassid::regclass,
    refobjid::bigint, refobjsubid, deptype)), '[]')
  FROM pg_depend WHERE objid >= ${FIRST_USER_OID} AND refobjid >= ${FIRST_USER_OID} AND (classid, objid) <> (refclassid, refobjid)`;

/** A table that is described as data, or an object. */
export type Owner = WholeTableRow | LiveObject;

export function isObject(owner: Owner): owner is LiveObject {
  return 'addresses' in owner;
}

/** The catalogs whose rows are parts of what they depend on automatically. */
const PARTS = ['pg_attrdef', 'pg_constraint', 'pg_class', 'pg_trigger', 'pg_amop', 'pg_amproc'];
const NAMED_IN_BODIES =
  /^(function|procedure|aggregate|enum|type|domain|sequence|(materialized )?view|partition|(foreign )?table)$/;

/** Turns the server's dependencies, which are between small parts, into those between tables and objects. */
export class DependencyGraph {
  readonly #owners = new Map<string, Owner>();
  /** For each part, what it is a part of. */
  readonly #wholes = new Map<string, string>();
  /** For each user, what it uses, with the numbers of the columns. 0 stands for all. */
  readonly #uses = new Map<Owner, Map<Owner, Set<number>>>();

  constructor(
    edges: readonly Edge[],
    tables: readonly WholeTableRow[],
    private readonly objects: readonly LiveObject[],
    private readonly currentSchema: string | undefined,
  ) {
    for (const table of tables) this.#owners.set(address('pg_class', table.oid), table);
    for (const object of objects) for (const each of object.addresses) this.#owners.set(each, object);
    for (const [catalog, oid, usedCatalog, usedOid, , type] of edges) {
      const part = address(catalog, oid);
      const isPart =
        type === 'e' || type === 'i' || (type === 'a' && PARTS.includes(catalog) && !this.#wholes.has(part));
      if (isPart) this.#wholes.set(part, address(usedCatalog, usedOid));
    }
    for (const [catalog, oid, usedCatalog, usedOid, column, type] of edges) {
      const [user, used] = [this.ownerOf(address(catalog, oid)), this.ownerOf(address(usedCatalog, usedOid))];
      if (!user || !used || user === used || type === 'P' || type === 'S') continue;
      // Foreign keys are added last, and so is the owner of a sequence.
      const isLate = isObject(user)
        ? user.name.kind === 'sequence' && usedCatalog === 'pg_class'
        : catalog === 'pg_constraint' && !isObject(used);
      if (!isLate) this.#add(user, used, this.#owners.has(address(usedCatalog, usedOid)) ? column : 0);
    }
    this.#readBodies(tables);
  }

  ownerOf(part: string): Owner | undefined {
    const whole = this.#wholes.get(part);
    return this.#owners.get(part) ?? (whole === undefined ? undefined : this.ownerOf(whole));
  }

  /** What it needs, apart from the table that it is on. */
  usesOf(user: Owner): Dependency[] {
    const own = isObject(user) ? user : undefined;
    const on = own?.name.on === undefined ? undefined : tableKey(own.name.on);
    const found = [...(this.#uses.get(user) ?? [])].flatMap(([used, numbers]): Dependency[] => {
      if (isObject(used)) return [used.name];
      const table = tableName(used.schema, used.name);
      const columns = used.columns.filter(({ number }) => numbers.has(number)).map(({ name }) => name);
      if (tableKey(table) === on) return columns.length > 0 ? [{ table, columns }] : [];
      return [numbers.has(0) || columns.length === 0 ? { table } : { table, columns }];
    });
    const keyOf = (used: Dependency) => ('table' in used ? tableKey(used.table) : objectKey(used));
    return [...found, ...(own?.uses ?? [])].sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
  }

  #add(user: Owner, used: Owner, column: number): void {
    const all = this.#uses.get(user) ?? new Map<Owner, Set<number>>();
    this.#uses.set(user, all.set(used, (all.get(used) ?? new Set<number>()).add(column)));
  }

  /** The server does not look into a body until it runs. So a name in one counts only where it closes no circle. */
  #readBodies(tables: readonly WholeTableRow[]): void {
    const byName = new Map<string, Owner[]>();
    const named = this.objects.filter(({ name }) => NAMED_IN_BODIES.test(name.kind));
    for (const owner of [...tables, ...named]) {
      const name = isObject(owner) ? owner.name.name : owner.name;
      byName.set(name, [...(byName.get(name) ?? []), owner]);
    }
    for (const user of this.objects) {
      const tokens = significant(tokenize(user.details?.body ?? '', SYNTAX));
      const spelled = tokens.map(({ kind, value }) => (kind === 'word' ? value.toLowerCase() : value));
      for (const [at, name] of spelled.entries()) {
        for (const used of byName.get(name) ?? []) {
          const home = isObject(used) ? used.home : (used.schema ?? this.currentSchema);
          const isInReach =
            spelled[at - 1] === '.' ? spelled[at - 2] === home : home === user.home || home === this.currentSchema;
          const isRoutine = isObject(used) && used.name.signature !== undefined;
          const isText = tokens[at]!.kind === 'string' && !(isObject(used) && used.name.kind === 'sequence');
          if (!isInReach || isText || (isRoutine && spelled[at + 1] !== '(') || this.#uses.get(user)?.has(used))
            continue;
          if (!this.#reaches(used, user, new Set())) this.#add(user, used, 0);
        }
      }
    }
  }

  #reaches(from: Owner, goal: Owner, seen: Set<Owner>): boolean {
    if (from === goal) return true;
    if (seen.has(from)) return false;
    seen.add(from);
    return [...(this.#uses.get(from)?.keys() ?? [])].some((next) => this.#reaches(next, goal, seen));
  }
}

export type { Edge };
