import type { Row, Statement } from '@rerio/core/dialect';
import type Mysql from 'mysql2';
import { convertUntyped } from './natural-values.js';

/** Reads a result in batches. The server sends it all, as fast as the socket is read; pausing holds it back. */
export class BatchReader {
  isOver = false;
  failure: Error | undefined;
  #rows: Row[] = [];
  #fields: Mysql.FieldPacket[] = [];
  #isWanted = true;
  #wake = () => {};

  constructor(
    private readonly link: Mysql.Connection,
    private readonly batchSize: number,
  ) {}

  readonly finish = (error?: Error): void => {
    this.failure ??= error;
    this.isOver = true;
    this.#wake();
  };

  listen(query: Mysql.Query): void {
    query
      .on('fields', (described) => {
        this.#fields = described as never;
      })
      .on('result', (row) => {
        if (!this.#isWanted || !Array.isArray(row) || this.#rows.push(row) < this.batchSize) return;
        this.link.pause();
        this.#wake();
      })
      .on('error', this.finish)
      .on('end', () => this.finish());
  }

  /** Until a batch is full, or the result is over. */
  wait(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
      if (this.isOver) resolve();
      else this.link.resume();
    });
  }

  take(statement: Statement): Row[] {
    if (this.failure) throw this.failure;
    const batch = this.#rows;
    this.#rows = [];
    convertUntyped(statement, this.#fields, batch);
    return batch;
  }

  discardRest(): void {
    this.#isWanted = false;
  }
}
