import { randomBytes } from 'node:crypto';
import {
  DatabaseError,
  forDialect,
  type ObjectDifference,
  objectDifference,
  type Query,
  type SchemaObject,
  splitTableName,
  UnsupportedError,
} from '@rerio/core/dialect';
import { codeOf, syntaxOf, withoutDatabase } from '../syntax.js';
import { type MysqlWriter, SCRATCH_VIEW } from '../writer.js';
import { homeOf, settingSteps } from './object-planner.js';
import { type Definition, definitionIn, type ObjectText, printDefinition, readObjectText } from './object-text.js';
import { firstDifference, isOnce, placeOfTrigger } from './same-definition.js';
import { type Listed, listObjects, showObject } from './stored-objects.js';

/** No privilege, or a server that is read-only. */
const FORBIDDEN = [1044, 1142, 1143, 1290, 1792];

/** Compares objects with what the database has under their names. */
export class ObjectComparer {
  #listed = new Map<string, Listed>();

  constructor(
    private readonly query: Query,
    private readonly writer: MysqlWriter,
    private readonly current: string,
  ) {}

  /** @param exists A SELECT for an object whose text is of no kind that the server shows. */
  async compare(
    objects: readonly SchemaObject[],
    exists: (object: SchemaObject) => string | undefined,
  ): Promise<ObjectDifference[]> {
    const databases = new Set(objects.map((object) => this.#databaseOf(object)));
    const listed = await listObjects(this.query, this.writer, [...databases]);
    this.#listed = new Map(listed.map((each) => [keyOf(each), each]));
    const differences: ObjectDifference[] = [];
    for (const object of objects) {
      const text = readObjectText(forDialect(object.create, this.writer.dialect) ?? '');
      const wanted = definitionIn(text, object.name);
      const found = wanted && this.#listed.get(keyOf({ ...wanted, database: this.#databaseOf(object) }));
      if (wanted && found) {
        const how = await this.#difference(wanted, text, found);
        if (how !== undefined) differences.push(objectDifference(object, 'different', how));
        continue;
      }
      const test = wanted || text.statements.length === 0 ? undefined : exists(object);
      const isMissing = wanted ? !isOnce(wanted) : test !== undefined && (await this.query(test)).length === 0;
      if (isMissing) differences.push(objectDifference(object, 'missing'));
    }
    return differences;
  }

  #databaseOf(object: SchemaObject): string {
    return splitTableName(homeOf(object)).schema ?? this.current;
  }

  async #difference(given: Definition, text: ObjectText, listed: Listed): Promise<string | undefined> {
    const stored = await showObject(this.query, this.writer, listed, this.current);
    if (!stored) {
      throw new UnsupportedError(
        `This user may not read the definition of the ${listed.kind} ${listed.name}, so it cannot be compared. ` +
          `Grant ${listed.kind === 'view' ? 'SHOW VIEW' : 'SHOW_ROUTINE (on MariaDB, SELECT on mysql.proc)'}.`,
      );
    }
    const isLocal = listed.database === this.current || listed.kind === 'view';
    const wanted = isLocal ? { ...given, rest: withoutDatabase(given.rest, this.current, text.syntax) } : given;
    const mode = stored.settings.sql_mode;
    const part = firstDifference([wanted, text.syntax], [stored.definition, syntaxOf(mode)]);
    if (part !== undefined && !(listed.kind === 'view' && (await this.#printsAlike(given, text, stored.definition))))
      return `has another ${part} in the database`;
    if (mode !== undefined && text.sqlMode !== undefined && !sameMode(text.sqlMode, mode))
      return `runs under the sql_mode '${mode}', and should run under '${text.sqlMode}'`;
    const place = listed.kind === 'trigger' ? placeOfTrigger(codeOf(wanted.rest, text.syntax)) : undefined;
    if (!place) return undefined;
    const other = this.#listed.get(keyOf({ ...listed, name: place.other }));
    const isPlaced = !other || (place.follows ? this.#runsAfter(listed, other) : this.#runsAfter(other, listed));
    return isPlaced ? undefined : `should run ${place.follows ? 'after' : 'before'} ${place.other}, and does not`;
  }

  #runsAfter(trigger: Listed, other: Listed): boolean {
    const earlier =
      trigger.follows === undefined ? undefined : this.#listed.get(keyOf({ ...trigger, name: trigger.follows }));
    return earlier !== undefined && (earlier === other || this.#runsAfter(earlier, other));
  }

  /** The server rewrites a view's query, so the wanted one is created under another name for a moment. */
  async #printsAlike(wanted: Definition, text: ObjectText, found: Definition): Promise<boolean> {
    const { query, writer, current } = this;
    const name = SCRATCH_VIEW + randomBytes(6).toString('hex');
    const { setup = [], cleanup = [] } = settingSteps(writer, text);
    try {
      for (const statement of setup) await query(statement);
      await query(printDefinition({ ...wanted, label: writer.name(name) }));
    } catch (error) {
      if (!(error instanceof DatabaseError) || FORBIDDEN.includes((error.cause as { errno?: number })?.errno ?? 0)) {
        throw new UnsupportedError(
          `Comparing the view ${wanted.name} takes a second view for a moment, which this user cannot create here. ` +
            'Grant CREATE VIEW and DROP, on a server that is not read-only.',
          { cause: error },
        );
      }
      // What the server does not take is not what it has.
      return false;
    } finally {
      for (const statement of cleanup) await query(statement);
    }
    try {
      const printed = await showObject(query, writer, { kind: 'view', database: current, name }, current);
      return printed !== undefined && !firstDifference([printed.definition, writer.syntax], [found, writer.syntax]);
    } finally {
      await query(`DROP VIEW ${writer.name(name)}`);
    }
  }
}

function keyOf({ kind, database, name }: Listed): string {
  return [kind, database, name.toLowerCase()].join('\0');
}

/** The server adds the modes that one such as TRADITIONAL stands for. */
function sameMode(wanted: string, found: string): boolean {
  const [needs, has] = [wanted, found].map((mode) =>
    mode
      .toUpperCase()
      .split(',')
      .map((each) => each.trim())
      .filter((each) => each !== '' && each !== 'NO_AUTO_CREATE_USER'),
  );
  const isCombined = needs!.some((each) => ['ANSI', 'TRADITIONAL', 'ORACLE'].includes(each));
  return needs!.every((each) => has!.includes(each)) && (isCombined || has!.length === needs!.length);
}
