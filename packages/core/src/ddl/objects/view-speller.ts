import type { DatabaseChange } from '../../schema/change.js';
import {
  type DatabaseSchema,
  type Dependency,
  type ObjectName,
  objectsOf,
  type SchemaObject,
} from '../../schema/object.js';
import { explained } from '../planning/step-list.js';
import type { DdlWriter } from '../writing/ddl-writer.js';

/**
 * Gives views that have a `definition` their text for one engine, so that all else sees only objects with SQL. Where the
 * engine has no materialised views, those become plain ones.
 */
export class ViewSpeller {
  readonly #spelled = new WeakMap<SchemaObject, SchemaObject>();

  constructor(private readonly writer: DdlWriter) {}

  object(object: SchemaObject): SchemaObject {
    if (!this.#isAffected(object)) return object;
    let spelled = this.#spelled.get(object);
    if (spelled === undefined) {
      const { definition, uses, ...rest } = this.#named(object);
      const create =
        definition && explained({ op: 'createObject', object }, () => this.writer.createView(rest, definition));
      spelled = {
        ...rest,
        ...(uses && { uses: uses.map((used: Dependency) => ('kind' in used ? this.#named(used) : used)) }),
        ...(create && { create: { [this.writer.dialect]: create } }),
      };
      this.#spelled.set(object, spelled);
    }
    return spelled;
  }

  schema(schema: DatabaseSchema): DatabaseSchema {
    const objects = [...schema.objects.values()];
    if (!objects.some((object) => this.#isAffected(object))) return schema;
    return { tables: schema.tables, objects: objectsOf(objects.map((object) => this.object(object))) };
  }

  change(change: DatabaseChange): DatabaseChange {
    if (change.op === 'dropObject') return { ...change, object: this.#named(change.object) };
    return 'object' in change ? { ...change, object: this.object(change.object) } : change;
  }

  #isAffected(object: SchemaObject): boolean {
    const names = [object, ...(object.uses ?? [])];
    return object.definition !== undefined || names.some((name) => 'kind' in name && this.#named(name) !== name);
  }

  #named<Name extends ObjectName>(name: Name): Name {
    return name.kind === 'materialized view' && !this.writer.materializesViews ? { ...name, kind: 'view' } : name;
  }
}
