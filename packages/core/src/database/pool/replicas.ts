import type { Result } from '../../dialect/driver.js';
import { isConflict } from '../../dialect/failures.js';
import type { Subject } from '../../dialect/subject.js';
import { ConnectionError } from '../../errors.js';
import type { Statement } from '../../sql/statement.js';
import type { ExecutionOptions, Read, Session } from '../runtime.js';
import type { Pool } from './pool.js';

const FIRST_REST_MS = 250;
const LONGEST_REST_MS = 4000;

interface Outage {
  restMs: number;
  probeAt: number;
}

/** Spreads reads over the replicas that answer. Where none does, the primary serves them. */
export class Replicas implements Session {
  private readonly outages = new Map<Pool, Outage>();
  private next = 0;

  constructor(
    readonly pools: readonly Pool[],
    private readonly primary: Pool,
  ) {}

  execute(statement: Statement, values: unknown[], subject?: Subject, execution?: ExecutionOptions): Promise<Result> {
    return this.read((pool) => pool.execute(statement, values, subject, execution));
  }

  executeAll(reads: readonly Read[], execution?: ExecutionOptions): Promise<Result[]> {
    return this.read((pool) => pool.executeAll(reads, execution));
  }

  /** Tries `work`, which must be safe to repeat, on one server after another. */
  async read<T>(work: (pool: Pool) => T | Promise<T>): Promise<T> {
    const first = this.next++;
    this.next %= this.pools.length;
    for (let step = 0; step < this.pools.length; step++) {
      const pool = this.pools[(first + step) % this.pools.length]!;
      if (this.isDown(pool)) {
        // Otherwise the replica after a dead one would get its whole share.
        this.next = (this.next + 1) % this.pools.length;
        continue;
      }
      try {
        return await work(pool);
      } catch (error) {
        if (error instanceof ConnectionError) this.markDown(pool, FIRST_REST_MS);
        // A replica may cancel a read that is in the way of replication.
        else if (!isConflict(error)) throw error;
      }
    }
    return work(this.primary);
  }

  /** A replica that has rested is probed on the side, so that no read waits for a dead one twice. */
  private isDown(pool: Pool): boolean {
    // A read with a short time-out gives up before the attempt to connect does, and so never hears of its failure.
    if (pool.unreachable && !this.outages.has(pool)) this.markDown(pool, FIRST_REST_MS);
    const outage = this.outages.get(pool);
    if (outage === undefined) return false;
    if (performance.now() >= outage.probeAt) void this.probe(pool, outage);
    return true;
  }

  private async probe(pool: Pool, outage: Outage): Promise<void> {
    outage.probeAt = Number.POSITIVE_INFINITY;
    try {
      pool.release(await pool.acquire());
      this.outages.delete(pool);
    } catch {
      this.markDown(pool, Math.min(outage.restMs * 2, LONGEST_REST_MS));
    }
  }

  private markDown(pool: Pool, restMs: number): void {
    this.outages.set(pool, { restMs, probeAt: performance.now() + restMs });
  }
}
