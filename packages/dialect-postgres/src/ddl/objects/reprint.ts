import { ConnectionError, isWord, type Query, RerioError, splitTableName, type TableName } from '@rerio/core/dialect';
import { readObject } from '../catalog/live-object.js';
import { type ObjectRow, objectQuery } from '../catalog/object-query.js';
import { respell } from '../catalog/respell.js';
import { printed } from '../catalog/sql.js';
import type { PostgresWriter } from '../writer.js';
import { catalogOf } from './object-exists.js';
import { type Head, headOf, nameAfter, spaced } from './statement-head.js';

/** The kinds that can be made in the temporary schema, by the words of their CREATE. */
const OWN_NAME = /^(function|procedure|aggregate|(materialized )?view|sequence|domain|type|collation|text search .*)$/;
const ON_TABLE = /^(trigger|policy|rule|index)$/;

/**
 * Has the server print a text, by making a temporary copy of its object in a transaction that is rolled back. Only the
 * statements that can be pointed at the copy are run, so the real objects are at most read.
 */
export class Reprinter {
  constructor(
    private readonly query: Query,
    private readonly writer: PostgresWriter,
    private readonly lockTimeoutMs: number,
  ) {}

  /**
   * @returns The statements as a history would hold them, and as the server gave them. `undefined` where no copy can be
   * made: of this kind, on this connection, or with this text.
   */
  async object(create: Head, statements: readonly string[], on: TableName | undefined) {
    const { kind, name } = create;
    const isOnTable = ON_TABLE.test(kind) && on !== undefined;
    if (!isOnTable && !OWN_NAME.test(kind)) return undefined;
    const copies = statements.flatMap((each) =>
      isOnTable ? this.#onCopy(each, create, on) : this.#asCopy(each, create),
    );
    return this.#rolledBack(async () => {
      if (isOnTable) await this.#copyTable(on);
      for (const statement of copies) await this.query(statement);
      if (kind === 'index') {
        const raw = await printed<string>(this.query, `SELECT to_json(pg_get_indexdef(${this.#copyId(name)}))`);
        return { statements: raw.map(respell), raw };
      }
      const rows = await printed<ObjectRow>(this.query, objectQuery(catalogOf(kind)));
      const row = rows.find((each) => each.name === name && (!isOnTable || each.table !== null));
      return row && { statements: readObject(row).statements, raw: row.statements!.filter((each) => each !== null) };
    });
  }

  /** A partition's bound. */
  bound(parent: { sql: string; partitionKey: string | null }, bound: string): Promise<string | undefined> {
    return this.#rolledBack(async () => {
      await this.query(`CREATE TABLE pg_temp.rerio_parent (LIKE ${parent.sql}) PARTITION BY ${parent.partitionKey}`);
      await this.query(`CREATE TABLE pg_temp.rerio_partition PARTITION OF pg_temp.rerio_parent ${bound}`);
      const select = `SELECT to_json(pg_get_expr(relpartbound, oid)) FROM pg_class WHERE oid = ${this.#copyId('rerio_partition')}`;
      return (await printed<string>(this.query, select))[0];
    });
  }

  /** The definition of a constraint that an ALTER TABLE adds. */
  constraint(alter: Head, name: string, on: TableName): Promise<string | undefined> {
    const table = splitTableName(on).name;
    return this.#rolledBack(async () => {
      await this.#copyTable(on);
      await this.query(`ALTER TABLE ${this.#copy(table)}${alter.parts[2]}`);
      const select = `SELECT to_json(pg_get_constraintdef(oid)) FROM pg_constraint
        WHERE conrelid = ${this.#copyId(table)} AND conname = ${this.writer.text(name)}`;
      return (await printed<string>(this.query, select))[0];
    });
  }

  #copy(name: string): string {
    return `pg_temp.${this.writer.name(name)}`;
  }

  #copyId(name: string): string {
    return `to_regclass(${this.writer.text(this.#copy(name))})`;
  }

  async #copyTable(table: TableName): Promise<void> {
    const { writer } = this;
    const [copy, real] = [this.#copy(splitTableName(table).name), writer.table(table)];
    const views = await this.query(`SELECT 1 FROM pg_class WHERE oid = ${writer.oid(table)} AND relkind = 'v'`);
    await this.query(
      views.length > 0 ? `CREATE VIEW ${copy} AS SELECT * FROM ${real}` : `CREATE TABLE ${copy} (LIKE ${real})`,
    );
  }

  #asCopy(statement: string, create: Head): string[] {
    const head = headOf(statement);
    if (head?.kind !== create.kind || head.name !== create.name) return [];
    const [before, , after] = head.parts;
    if (head.verb === 'ALTER') return reachesOthers(head) ? [] : [before + this.#copy(head.name) + after];
    if (head.kind === 'materialized view') {
      const at = head.rest.findIndex((token) => isWord(token, 'AS'));
      const columns = head.rest[0]?.kind === 'group' ? head.rest[0].text : '';
      const select = spaced(head.rest.slice(at)).replace(/\sWITH\s+(NO\s+)?DATA$/i, '');
      return [`CREATE VIEW ${this.#copy(head.name)}${columns} ${select}`];
    }
    const owner = head.kind === 'sequence' ? /\bOWNED\s+BY\s+(?:"[^"]*"|[^\s"])+/i : /$^/;
    return [before + this.#copy(head.name) + after.replace(owner, '')];
  }

  #onCopy(statement: string, create: Head, on: TableName): string[] {
    const head = headOf(statement);
    const table = splitTableName(on).name;
    if (head?.verb === 'ALTER' && head.kind === 'table') {
      const isSwitch = /^(ENABLE( REPLICA| ALWAYS)?|DISABLE) (TRIGGER|RULE) [^,]+$/i.test(spaced(head.rest));
      return isSwitch && head.name === table ? [`ALTER TABLE ${this.#copy(table)}${head.parts[2]}`] : [];
    }
    if (head?.kind !== create.kind || head.name !== create.name || reachesOthers(head)) return [];
    const target = nameAfter(head.parts[2], head.kind === 'rule' ? 'TO' : 'ON');
    return target ? [head.parts[0] + head.parts[1] + target.parts[0] + this.#copy(table) + target.parts[2]] : [];
  }

  async #rolledBack<T>(work: () => Promise<T | undefined>): Promise<T | undefined> {
    try {
      // Last in the path, a copy hides nothing.
      await this.query(`BEGIN; SET LOCAL lock_timeout = ${this.lockTimeoutMs}; SET LOCAL TimeZone = 'UTC';
        SET LOCAL check_function_bodies = off;
        SELECT set_config('search_path', current_setting('search_path') || ', pg_temp', true)`);
      return await work();
    } catch (error) {
      if (error instanceof RerioError && !(error instanceof ConnectionError)) return undefined;
      throw error;
    } finally {
      await this.query('ROLLBACK');
    }
  }
}

/** It is about more than the object's definition. */
function reachesOthers({ verb, rest }: Head): boolean {
  return (
    verb === 'ALTER' && rest.some((token) => isWord(token, 'OWNER', 'OWNED', 'RENAME', 'SCHEMA', 'DEPENDS', 'RESTART'))
  );
}
