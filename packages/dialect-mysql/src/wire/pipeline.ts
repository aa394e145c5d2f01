import type { CommandQueue, Exchange } from './exchange.js';
import type { Packet } from './protocol.js';

/**
 * Several exchanges as one command in the driver's queue. All are written before the first is answered, and the server
 * runs each whatever became of the one before.
 */
export class Pipeline {
  /** The number of the first packet of each answer. */
  readonly #sequenceIds: number[] = [];
  #index = 0;

  /** @param onResult The driver calls it when the link breaks. */
  constructor(
    private readonly parts: readonly Exchange[],
    readonly onResult: (error: Error) => void,
  ) {}

  stateName(): string {
    return this.parts[this.#index]?.stateName() ?? 'done';
  }

  execute(packet: Packet | undefined, queue: CommandQueue): boolean {
    if (packet === undefined) this.#write(queue);
    else if (!this.parts[this.#index]!.execute(packet, queue)) return false;
    else if (++this.#index === this.parts.length) return true;
    queue.sequenceId = this.#sequenceIds[this.#index]!;
    return false;
  }

  #write(queue: CommandQueue): void {
    queue.stream.cork?.();
    for (const part of this.parts) {
      part.execute(undefined, queue);
      this.#sequenceIds.push(queue.sequenceId);
    }
    queue.stream.uncork?.();
  }
}
