import {
  DdlSession,
  type LiveTable,
  type ObjectDifference,
  type SchemaObject,
  type Step,
  type TableFilter,
} from '@rerio/core/dialect';
import { introspect } from './introspect.js';
import { MssqlJudge } from './judge.js';
import { MssqlLock } from './lock.js';
import { compareObjects, readObjects } from './objects.js';
import type { MssqlPlanner } from './planner.js';

export class MssqlSession extends DdlSession<MssqlPlanner> {
  protected readonly migrationLock = new MssqlLock(this.query);
  protected readonly judge = new MssqlJudge(this.query, this.planner.writer);

  async start(): Promise<this> {
    await this.query(`SET LOCK_TIMEOUT ${this.lockTimeoutMs}`);
    return this;
  }

  protected override readObjects(schemas?: readonly string[]): Promise<SchemaObject[]> {
    return readObjects(this.query, this.planner.writer, schemas);
  }

  compareObjects(objects: readonly SchemaObject[]): Promise<ObjectDifference[]> {
    return compareObjects(this.query, this.planner.writer, objects);
  }

  protected readTables(filter: TableFilter): Promise<LiveTable[]> {
    return introspect(this.query, this.planner.writer, filter);
  }

  protected async currentSchema(): Promise<string | undefined> {
    return ((await this.query('SELECT SCHEMA_NAME()'))[0]![0] as string | null) ?? undefined;
  }

  /** No step needs it: what depends on the live table is looked up in T-SQL, so that scripts do the same. */
  protected async fit(step: Step): Promise<Step> {
    return step;
  }

  override async close(): Promise<void> {
    await super.close();
    await this.query('SET LOCK_TIMEOUT -1').catch(() => this.connection.destroy());
  }
}
