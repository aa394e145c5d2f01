import type { Row } from '@rerio/core/dialect';
import { type Exchange, type ProtocolWriter, writeAtOnce } from './exchange.js';

interface PipelineListener {
  /** Writes the messages of all the statements, and one Sync. */
  send(protocol: ProtocolWriter): void;
  /** The statement at this place has been answered. For the last, the server is ready again too. */
  complete(index: number): void;
  /** The statement at this place has failed, and the server skips those after it. */
  fail(index: number, error: Error): void;
}

/** Several statements as one entry in the driver's queue. Each answer goes to the exchange whose turn it is. */
export class Pipeline {
  readonly text: string;
  readonly name = null;
  callback: ((error: Error | null) => void) | undefined;
  #index = 0;

  constructor(
    private readonly parts: readonly Exchange[],
    private readonly listener: PipelineListener,
  ) {
    this.text = parts.at(-1)!.text;
  }

  readonly settle = (error: Error | null) =>
    error ? this.listener.fail(this.#index, error) : this.listener.complete(this.#index);

  submit(protocol: ProtocolWriter): void {
    writeAtOnce(protocol, () => this.listener.send(protocol));
  }

  handleRowDescription(description: Parameters<Exchange['handleRowDescription']>[0]): void {
    this.parts[this.#index]!.handleRowDescription(description);
  }

  handleDataRow(row: { fields: Row }): void {
    this.parts[this.#index]!.handleDataRow(row);
  }

  handleCommandComplete(message: { text: string }): void {
    this.parts[this.#index]!.handleCommandComplete(message);
    if (this.#index < this.parts.length - 1) this.listener.complete(this.#index++);
  }

  handleError(error: Error): void {
    this.callback!(error);
  }

  handleReadyForQuery(): void {
    this.callback!(null);
  }
}
