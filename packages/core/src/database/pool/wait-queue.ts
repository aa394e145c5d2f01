import type { Connection } from '../../dialect/driver.js';
import type { RerioError } from '../../errors.js';
import { type Deadline, startTimer } from '../execution/deadline.js';

interface Waiter {
  readonly resolve: (connection: Connection) => void;
  readonly reject: (error: RerioError) => void;
  readonly since: number;
  readonly deadline: Deadline | undefined;
  previous: Waiter | undefined;
  next: Waiter | undefined;
}

/** Callers that wait for a connection, first come, first served. One timer serves them all. */
export class WaitQueue {
  length = 0;
  private first: Waiter | undefined;
  private last: Waiter | undefined;
  private timer: NodeJS.Timeout | undefined;

  /** @param overdue Gives the error for a caller that has waited too long, or nothing to let all wait another round. */
  constructor(
    private readonly timeoutMs: number,
    private readonly overdue: () => RerioError | undefined,
  ) {}

  join(deadline: Deadline | undefined): Promise<Connection> {
    return new Promise((resolve, reject) => {
      const waiter: Waiter = {
        resolve,
        reject,
        since: performance.now(),
        deadline,
        previous: this.last,
        next: undefined,
      };
      if (this.last) this.last.next = waiter;
      else this.first = waiter;
      this.last = waiter;
      this.length++;
      this.timer ??= startTimer(() => this.expire(), this.timeoutMs);
      if (deadline) deadline.onStop = (reason) => this.remove(waiter).reject(reason);
    });
  }

  /** Hands the connection to the first in line. False where nobody waits. */
  serve(connection: Connection): boolean {
    if (this.first === undefined) return false;
    this.remove(this.first).resolve(connection);
    return true;
  }

  rejectAll(error: () => RerioError): void {
    while (this.first) this.remove(this.first).reject(error());
  }

  private expire(): void {
    while (this.first) {
      const left = this.first.since + this.timeoutMs - performance.now();
      const error = left > 0 ? undefined : this.overdue();
      if (error === undefined) {
        this.timer = startTimer(() => this.expire(), left > 0 ? left : this.timeoutMs);
        return;
      }
      this.remove(this.first).reject(error);
    }
  }

  private remove(waiter: Waiter): Waiter {
    if (waiter.previous) waiter.previous.next = waiter.next;
    else this.first = waiter.next;
    if (waiter.next) waiter.next.previous = waiter.previous;
    else this.last = waiter.previous;
    if (waiter.deadline) waiter.deadline.onStop = undefined;
    if (--this.length === 0) {
      clearTimeout(this.timer);
      this.timer = undefined;
    }
    return waiter;
  }
}
