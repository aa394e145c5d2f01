import type { Row, Statement } from '@rerio/core/dialect';
import type Mysql from 'mysql2';
import { refuseNumbersAsInstants } from '../natural-values.js';
import { checkCursorColumns } from '../undeclared-members.js';
import { readColumn, readRow, type WireColumn } from './binary-row.js';
import type { ExecuteRequest } from './execute-request.js';
import type { Packet } from './protocol.js';

/** The part of the driver's connection that its own commands use. */
export interface CommandQueue {
  readonly config: { readonly charsetNumber?: number };
  readonly clientEncoding: string;
  readonly stream: { cork?(): void; uncork?(): void };
  sequenceId: number;
  addCommand(command: { execute(packet: Packet | undefined, queue: CommandQueue): boolean }): void;
  writePacket(packet: Pick<ExecuteRequest, 'buffer' | 'length' | 'writeHeader'>): void;
  _resetSequenceId(): void;
}

export type Answer = Row[] | Pick<Mysql.ResultSetHeader, 'affectedRows' | 'insertId' | 'serverStatus'>;

/** The driver does not document these members. Should a release lack them, its own commands still serve. */
export function commandQueueOf(link: object): CommandQueue | undefined {
  const { addCommand, writePacket, _resetSequenceId } = link as Partial<CommandQueue>;
  const isKnown = [addCommand, writePacket, _resetSequenceId].every((member) => typeof member === 'function');
  return isKnown ? (link as CommandQueue) : undefined;
}

/**
 * One run of a prepared statement whose columns all have types, as a command in the driver's queue. The driver's own
 * command takes two microseconds over each typed parameter, and gives instants either as text or wrong before the
 * year 100.
 */
export class Exchange {
  #stage: 'header' | 'columns' | 'rows' = 'header';
  readonly #columns: WireColumn[] = [];
  readonly #rows: Row[] = [];

  /** @param onResult The driver also calls it, when the link breaks. */
  constructor(
    private readonly statement: Statement,
    private readonly request: ExecuteRequest,
    private readonly encodings: readonly string[],
    readonly onResult: (error: Error | null, answer?: Answer) => void,
  ) {}

  /** For the driver's option `debug`. */
  stateName(): string {
    return this.#stage;
  }

  /** The driver calls this first with no packet, and then with each of the answer until it gives true. */
  execute(packet: Packet | undefined, queue: CommandQueue): boolean {
    if (packet === undefined) {
      queue._resetSequenceId();
      queue.writePacket(this.request);
      return false;
    }
    if (packet.isError()) {
      this.onResult(packet.asError(queue.clientEncoding));
      return true;
    }
    if (this.#stage === 'rows') return this.#takeRow(packet);
    if (this.#stage === 'header') return this.#takeHeader(packet);
    const columns = this.#columns;
    if (packet.isEOF()) this.#stage = 'rows';
    else columns.push(readColumn(packet, this.statement.columns[columns.length], this.encodings));
    return false;
  }

  /** Either the number of columns, or zero and the outcome of a write. */
  #takeHeader(packet: Packet): boolean {
    this.#stage = 'columns';
    if (packet.readLengthCodedNumber() > 0) return false;
    const affectedRows = packet.readLengthCodedNumber();
    const insertId = packet.readLengthCodedNumberSigned() as number;
    this.onResult(null, { affectedRows, insertId, serverStatus: packet.buffer[packet.offset]! });
    return true;
  }

  #takeRow(packet: Packet): boolean {
    if (!packet.isEOF()) {
      this.#rows.push(readRow(packet, this.#columns));
      return false;
    }
    const columns = this.#columns;
    for (let index = 0; index < columns.length; index++) {
      if (columns[index]!.isInstant) refuseNumbersAsInstants(columns[index]!.type, index, this.#rows);
    }
    checkCursorColumns(this.statement, columns, this.#rows);
    this.onResult(null, this.#rows);
    return true;
  }
}
