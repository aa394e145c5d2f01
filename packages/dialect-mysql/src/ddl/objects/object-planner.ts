import {
  DatabasePlanner,
  forDialect,
  nameOfTable,
  type SchemaObject,
  type StepDraft,
  splitTableName,
  UnsupportedError,
} from '@rerio/core/dialect';
import type { DeferredAction } from '../deferred-action.js';
import type { MysqlWriter } from '../writer.js';
import { type ObjectText, readDefinition, readObjectText } from './object-text.js';
import { sequenceOptions } from './sequences.js';

/** For each kind: the catalog's view, and the start of the names of its columns. */
const LISTS: Readonly<Record<string, readonly [view: string, prefix: string]>> = {
  view: ['views', 'table'],
  sequence: ['tables', 'table'],
  table: ['tables', 'table'],
  trigger: ['triggers', 'trigger'],
  event: ['events', 'event'],
  function: ['routines', 'routine'],
  procedure: ['routines', 'routine'],
  package: ['routines', 'routine'],
  'package body': ['routines', 'routine'],
};

/** A trigger lives in the database of its table. */
export function homeOf({ name, schema, on }: SchemaObject) {
  return nameOfTable({ name, schema: schema ?? (on === undefined ? undefined : splitTableName(on).schema) });
}

/** The part of the planner for views, triggers, routines, events and sequences. */
export abstract class ObjectPlanner extends DatabasePlanner<MysqlWriter> {
  protected textOf(object: SchemaObject): ObjectText {
    return readObjectText(forDialect(object.create, this.writer.dialect) ?? '');
  }

  protected override objectExists(object: SchemaObject): string | undefined {
    const { writer } = this;
    const { kind, name, on } = object;
    if (on !== undefined && kind === 'constraint')
      return `${writer.catalog('table_constraints', on)} AND constraint_name = ${writer.text(name)}`;
    if (on !== undefined && kind === 'index') return writer.indexExists(on, name);
    if (kind === 'schema') return this.#schemaExists(name);
    if (!Object.hasOwn(LISTS, kind)) return undefined;
    const [view, prefix] = LISTS[kind]!;
    const type = view === 'routines' ? ` AND routine_type = ${writer.text(kind.toUpperCase())}` : '';
    return (
      `SELECT 1 FROM information_schema.${view} WHERE ${prefix}_schema = ${writer.schemaOf(homeOf(object))} ` +
      `AND ${prefix}_name = ${writer.text(name)}${type}`
    );
  }

  protected override createObject(object: SchemaObject): StepDraft[] {
    const { features } = this.writer;
    const text = this.textOf(object);
    const kinds = text.statements.map((statement) => readDefinition(statement, text.syntax)?.kind);
    if (kinds.includes('sequence') && !features.sequences) {
      throw new UnsupportedError(`${features.server} has no sequences. Use a field with autoIncrement, or MariaDB`);
    }
    const query = this.objectExists(object);
    const creating = Math.max(kinds.indexOf(object.kind), 0);
    const steps = text.statements.map((statement, at): StepDraft => {
      const isRepeatable = /^(DROP\s+\w+\s+IF\s+EXISTS|CREATE\s+OR\s+REPLACE\s+(?!SEQUENCE|TABLE)|GRANT\s)/i.test(
        statement,
      );
      const doneIf = at === creating && query !== undefined && !isRepeatable ? { query } : isRepeatable && 'repeatable';
      return { ...this.#under(text), statements: [statement], ...(doneIf && { doneIf }) };
    });
    return object.schema === undefined || steps.length === 0 ? steps : [this.createSchema(object.schema), ...steps];
  }

  /** A view is never missing for a moment, a routine keeps its grants on MariaDB, and a sequence keeps its place. */
  protected override replaceObject(before: SchemaObject, after: SchemaObject): StepDraft[] | undefined {
    const text = this.textOf(after);
    const [statement = '', ...more] = text.statements;
    const definition = more.length === 0 ? readDefinition(statement, text.syntax) : undefined;
    if (definition?.kind !== after.kind || this.textOf(before).statements.length === 0) return undefined;
    const instead = (sql: string): StepDraft[] => [{ ...this.#under(text), statements: [sql], doneIf: 'repeatable' }];
    if (after.kind === 'sequence') {
      const options = sequenceOptions(definition.rest);
      return instead(`ALTER SEQUENCE ${definition.label} ${Object.values(options).join(' ')}`);
    }
    const isRoutine = after.kind === 'function' || after.kind === 'procedure';
    if (after.kind === 'view' || (isRoutine && this.writer.features.mariadb)) {
      const at = statement.search(/\bCREATE\s/i);
      const rest = statement.slice(at).replace(/^CREATE\s+(OR\s+REPLACE\s+)?/i, 'CREATE OR REPLACE ');
      return instead(statement.slice(0, at) + rest.replace(/^([^(]*?)\sIF\s+NOT\s+EXISTS\b/i, '$1'));
    }
    // What calls a routine finds it by its name each time, and so can stay.
    return isRoutine ? [...this.dropObject(before), ...this.createObject(after)] : undefined;
  }

  protected override dropObject(object: SchemaObject): StepDraft[] {
    const steps = super.dropObject(object);
    const query = ['constraint', 'index'].includes(object.kind) ? this.objectExists(object) : undefined;
    // MySQL has no IF EXISTS for these.
    return query === undefined || steps.length !== 1 ? steps : [{ ...steps[0]!, doneIf: unless(query) }];
  }

  protected override dropStatement(object: SchemaObject): string {
    const { writer } = this;
    const { kind, name, on } = object;
    if (on !== undefined && (kind === 'constraint' || kind === 'index'))
      return writer.alter(on, `DROP ${kind.toUpperCase()} ${writer.name(name)}`);
    if (!Object.hasOwn(LISTS, kind)) return super.dropStatement(object);
    return `DROP ${kind.toUpperCase()} IF EXISTS ${writer.table(homeOf(object))}`;
  }

  protected createSchema(name: string): StepDraft {
    return {
      description: `create database ${name}`,
      statements: [`CREATE DATABASE IF NOT EXISTS ${this.writer.name(name)}`],
      doneIf: { query: this.#schemaExists(name) },
      live: { kind: 'createSchema' } satisfies DeferredAction,
    };
  }

  #schemaExists(name: string): string {
    return `SELECT 1 FROM information_schema.schemata WHERE schema_name = ${this.writer.text(name)}`;
  }

  #under(text: ObjectText): Pick<StepDraft, 'setup' | 'cleanup'> {
    return settingSteps(this.writer, text);
  }
}

/** A text's settings hold for its own statements alone. */
export function settingSteps(
  writer: MysqlWriter,
  { settings, variables }: ObjectText,
): Pick<StepDraft, 'setup' | 'cleanup'> {
  const set = (assignment: (name: string) => string) =>
    variables.length > 0 ? [`SET ${variables.map(assignment).join(', ')}`] : [];
  // MySQL 8 refuses this mode, which says nothing about stored programs.
  const own = writer.features.mariadb
    ? settings
    : settings.map((each) => each.replace(/,NO_AUTO_CREATE_USER|NO_AUTO_CREATE_USER,?/, ''));
  if (own.length === 0) return {};
  return {
    setup: [...set((name) => `@rerio_${name} = @@${name}`), ...own],
    cleanup: set((name) => `${name} = @rerio_${name}`),
  };
}

export function unless(query: string): { query: string } {
  return { query: `SELECT 1 FROM DUAL WHERE NOT EXISTS (${query})` };
}
