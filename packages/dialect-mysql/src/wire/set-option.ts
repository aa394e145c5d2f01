import type { CommandQueue } from './exchange.js';
import { HEADER_LENGTH, type Packet } from './protocol.js';

const COM_SET_OPTION = 0x1b;

/** The command that says whether one text may hold several statements. */
export class SetOption {
  constructor(
    private readonly takesSeveral: boolean,
    readonly onResult: (error: Error | null) => void,
  ) {}

  stateName(): string {
    return 'option';
  }

  execute(packet: Packet | undefined, queue: CommandQueue): boolean {
    if (packet) {
      this.onResult(packet.isError() ? packet.asError(queue.clientEncoding) : null);
      return true;
    }
    const buffer = Buffer.from([3, 0, 0, 0, COM_SET_OPTION, this.takesSeveral ? 0 : 1, 0]);
    queue._resetSequenceId();
    queue.writePacket({
      buffer,
      length: () => buffer.length,
      writeHeader: (sequenceId) => void buffer.writeUInt8(sequenceId, HEADER_LENGTH - 1),
    });
    return false;
  }
}
