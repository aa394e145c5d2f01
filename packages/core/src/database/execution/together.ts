import type { Connection, Result } from '../../dialect/driver.js';
import type { RerioError } from '../../errors.js';
import type { ExecutionOptions, Read, Session } from '../runtime.js';
import type { Finish } from '../telemetry/observer.js';
import { underDeadline } from './cancellation.js';
import type { ConnectionProvider } from './connection-provider.js';
import { Deadline } from './deadline.js';

/** The results of reads that do not depend on each other, in one round trip where that can be. */
export async function readTogether(
  session: Session,
  reads: readonly Read[],
  execution?: ExecutionOptions,
): Promise<Result[]> {
  if (reads.length > 1 && session.executeAll) return session.executeAll(reads, execution);
  const results: Result[] = [];
  for (const { statement, values, subject } of reads)
    results.push(await session.execute(statement, values, subject, execution));
  return results;
}

/**
 * Several reads on one connection. Listeners, spans and time-outs see them follow one another, as the server runs
 * them: each starts when the one before has been answered.
 */
export class ReadsTogether {
  readonly #results: Result[] = [];
  readonly #deadline: Deadline | undefined;
  #finish: Finish | undefined;

  constructor(
    private readonly provider: ConnectionProvider,
    private readonly reads: readonly Read[],
    execution: ExecutionOptions | undefined,
  ) {
    this.#deadline = Deadline.of(execution, reads[0]!.subject, provider.endpoint.timeoutMs);
  }

  async run(): Promise<Result[]> {
    this.#announce();
    try {
      this.#checkDeadline();
      await this.#runOn(await this.provider.acquire(this.#deadline));
      return this.#results;
    } catch (error) {
      this.#finish?.(0, error as RerioError);
      throw error;
    } finally {
      this.#deadline?.dispose();
    }
  }

  get #current(): Read | undefined {
    return this.reads[this.#results.length];
  }

  async #runOn(connection: Connection): Promise<void> {
    const { provider } = this;
    const deadline = this.#deadline;
    try {
      const work = this.#sendAll(connection);
      await (deadline ? underDeadline(connection, deadline, work) : work);
    } catch (cause) {
      const error = provider.explain(cause, this.#current?.subject, deadline);
      await provider.assess(connection, error, this.#current?.statement);
      throw error;
    } finally {
      provider.release(connection);
    }
  }

  async #sendAll(connection: Connection): Promise<void> {
    this.#checkDeadline();
    while (this.#current) {
      const rest = this.reads.slice(this.#results.length);
      const answers = rest.length > 1 && connection.pipelines ? connection.executeAll?.(rest) : undefined;
      if (answers && (await this.#takeAll(answers))) return;
      const { statement, values } = this.#current;
      this.#take(await connection.execute(statement, values));
    }
  }

  /** False where one has to be sent again. The connection is free only once all have settled. */
  async #takeAll(answers: readonly Promise<Result | undefined>[]): Promise<boolean> {
    const settled = Promise.allSettled(answers);
    try {
      for (const answer of answers) {
        const result = await answer;
        if (result === undefined) return false;
        this.#take(result);
      }
      return true;
    } finally {
      await settled;
    }
  }

  #take(result: Result): void {
    this.#checkDeadline();
    this.#results.push(result);
    this.#finish?.(result.rows.length);
    this.#announce();
    if (this.#current) this.#deadline?.restart(this.#current.subject);
  }

  #announce(): void {
    const { endpoint } = this.provider;
    const read = endpoint.observer.active ? this.#current : undefined;
    this.#finish = read && endpoint.observer.start(endpoint, read.statement, read.values, read.subject);
  }

  #checkDeadline(): void {
    if (this.#deadline?.check()) throw this.#deadline.reason;
  }
}
