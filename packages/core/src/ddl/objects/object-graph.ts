import { type Dependency, type ObjectName, objectKey, type SchemaObject } from '../../schema/object.js';
import { splitTableName, tableKey } from '../../schema/schema.js';
import { nameOfTable, type Table, type TableName } from '../../schema/table.js';
import type { Mention } from './mentions.js';

/** How surely one thing needs another. Where needs form a circle, the least sure gives way. */
const DECLARED = 3;
const EVIDENT = 2;
const POSSIBLE = 1;
const IN_BODY = 0;

const ROUTINES = new Set(['function', 'procedure', 'aggregate']);
const RELATIONS = new Set([
  'view',
  'materialized view',
  'partition',
  'virtual table',
  'foreign table',
  'table',
  'sequence',
]);

export function isRoutine({ kind }: ObjectName): boolean {
  return ROUTINES.has(kind);
}

/** Others live in it or come with it, and their text does not show that. */
export function isFoundation({ kind }: ObjectName): boolean {
  return kind === 'schema' || kind === 'extension';
}

export interface TableNeed {
  readonly table: TableName;
  /** Where it declares them. */
  readonly columns?: readonly string[];
  readonly isDeclared: boolean;
  /** It is declared, or stands where only a table can. */
  readonly isSure: boolean;
  /** The engine ties the object to it, as far as its text shows. */
  readonly binds: boolean;
}

export interface Needs {
  /** By `objectKey`, with whether it binds. */
  readonly objects: ReadonlyMap<string, boolean>;
  readonly tables: readonly TableNeed[];
}

interface Target {
  readonly schema?: string;
  readonly object?: SchemaObject;
  readonly table?: TableName;
}

const NOTHING: Needs = { objects: new Map(), tables: [] };

/** What each object needs, by what it declares and by the names in its SQL. It has no circles. */
export class ObjectGraph {
  readonly #named = new Map<string, Target[]>();
  readonly #needs = new Map<string, { objects: Map<string, boolean>; tables: TableNeed[] }>();

  constructor(
    readonly objects: ReadonlyMap<string, SchemaObject>,
    tables: Iterable<Table>,
    private readonly mentionsOf: (object: SchemaObject) => readonly Mention[],
  ) {
    const add = (name: string, target: Target) => {
      const key = name.toLowerCase();
      if (!this.#named.get(key)?.push(target)) this.#named.set(key, [target]);
    };
    for (const table of objects.size > 0 ? tables : [])
      add(table.name, { schema: table.schema, table: nameOfTable(table) });
    for (const [key, object] of objects) {
      this.#needs.set(key, { objects: new Map(), tables: [] });
      const isNamedInSql = object.on === undefined || RELATIONS.has(object.kind);
      if (isNamedInSql && object.kind !== 'schema') add(object.name, { schema: object.schema, object });
    }
    const edges = [...objects].flatMap(([key, object]) => this.#edgesOf(key, object));
    for (const { from, to, binds } of edges.sort((a, b) => b.strength - a.strength)) {
      const needed = this.#needs.get(from)!.objects;
      if (needed.has(to) || !this.#reaches(to, from)) needed.set(to, binds || needed.get(to) === true);
    }
  }

  needsOf(key: string): Needs {
    return this.#needs.get(key) ?? NOTHING;
  }

  /** Each after what it needs, and schemas and extensions first. */
  ordered(): SchemaObject[] {
    const done = new Set<string>();
    const visit = (key: string) => {
      if (done.has(key)) return;
      for (const needed of this.needsOf(key).objects.keys()) visit(needed);
      done.add(key);
    };
    for (const [key, object] of this.objects) if (isFoundation(object)) visit(key);
    for (const key of this.objects.keys()) visit(key);
    return Array.from(done, (key) => this.objects.get(key)!);
  }

  /** The objects that a name in a table's own SQL can stand for. A bare word there is a column or a keyword. */
  find(mention: Mention): SchemaObject[] {
    return this.#targets(mention).flatMap(({ object }) => (object && fits(object, mention) ? [object] : []));
  }

  #targets({ name, qualifier }: Mention): Target[] {
    const all = this.#named.get(name) ?? [];
    const exact = all.filter(({ schema }) => schema?.toLowerCase() === qualifier);
    // A qualifier may be the connection's own schema, and a search path may lead to any.
    return exact.length > 0 ? exact : all.filter(({ schema }) => qualifier === undefined || schema === undefined);
  }

  #edgesOf(from: string, object: SchemaObject) {
    const edges: { from: string; to: string; strength: number; binds: boolean }[] = [];
    const { tables } = this.#needs.get(from)!;
    const need = (other: ObjectName, strength: number, binds: boolean) => {
      if (this.objects.has(objectKey(other))) edges.push({ from, to: objectKey(other), strength, binds });
    };
    const declared: Dependency[] = [...(object.uses ?? [])];
    const listsOwner = declared.some(
      (used) => 'table' in used && object.on && tableKey(used.table) === tableKey(object.on),
    );
    if (object.on !== undefined && !listsOwner) declared.push({ table: object.on });
    if (object.schema !== undefined) declared.push({ kind: 'schema', name: object.schema });
    for (const used of declared) {
      if (!('table' in used)) {
        for (const other of this.#meaning(used)) need(other, DECLARED, true);
        continue;
      }
      const { name, schema } = splitTableName(used.table);
      for (const target of this.#named.get(name.toLowerCase()) ?? []) {
        if (target.schema !== schema) continue;
        if (target.object && RELATIONS.has(target.object.kind)) need(target.object, DECLARED, true);
        else if (target.table && tableKey(target.table) === tableKey(used.table)) {
          tables.push({ ...used, isDeclared: true, isSure: true, binds: true });
        }
      }
    }

    const isDeclared = new Set(tables.map(({ table }) => tableKey(table)));
    for (const mention of this.mentionsOf(object)) {
      for (const { object: other, table } of this.#targets(mention)) {
        if (other && isFoundation(other)) continue;
        const isEvident = other ? fits(other, mention) : mention.role === 'relation';
        // What shares its name is an overload, or what it takes the place of.
        const isOwnName = mention.name === object.name.toLowerCase() && (!other || other.kind === object.kind);
        if (isOwnName && (other || !isEvident)) continue;
        const mayBeType = other !== undefined && !isRoutine(other) && !RELATIONS.has(other.kind);
        const binds = !mention.inBody && (isEvident || mayBeType || (!object.uses && !isRoutine(object)));
        if (other) need(other, mention.inBody ? IN_BODY : isEvident ? EVIDENT : POSSIBLE, binds);
        else if (!isDeclared.has(tableKey(table!)) && (isEvident || !mention.inBody)) {
          tables.push({ table: table!, isDeclared: false, isSure: isEvident, binds });
        }
      }
    }
    return edges;
  }

  /** A routine that is named with no signature stands for all its overloads. */
  #meaning(name: ObjectName): ObjectName[] {
    if (name.signature !== undefined || !isRoutine(name)) return [name];
    return (this.#named.get(name.name.toLowerCase()) ?? []).flatMap(({ object }) =>
      object?.kind === name.kind && object.schema === name.schema ? [object] : [],
    );
  }

  #reaches(from: string, to: string): boolean {
    const seen = new Set([from]);
    for (const key of seen) for (const next of this.needsOf(key).objects.keys()) seen.add(next);
    return seen.has(to);
  }
}

function fits(object: ObjectName, { role }: Mention): boolean {
  if (isRoutine(object)) return role === 'call';
  // A text search configuration is named in a string, as a sequence is.
  return RELATIONS.has(object.kind) ? role === 'relation' : role === 'type' || object.kind.startsWith('text search');
}
