import type { Statement } from '../sql/statement.js';

const MAX_STATEMENTS = 200;
/** A prepared statement takes memory in proportion to its text, and a bulk insert's text is long. */
const MAX_TEXT_LENGTH = 1_000_000;

interface Entry<Prepared> {
  readonly prepared: Prepared;
  readonly length: number;
  used: number;
}

/** Core keeps one object for each query shape, but makes a new one for each raw statement. */
function keyOf(statement: Statement): Statement | string {
  return statement.operation === 'raw' ? statement.text : statement;
}

/** The prepared statements of one connection. Past its bounds, those that were used longest ago are released. */
export class StatementCache<Prepared> {
  readonly #entries = new Map<Statement | string, Entry<Prepared>>();
  readonly #release: (prepared: Prepared) => void;
  #clock = 0;
  #length = 0;

  constructor(release: (prepared: Prepared) => void = () => {}) {
    this.#release = release;
  }

  get(statement: Statement): Prepared | undefined {
    const entry = this.#entries.get(keyOf(statement));
    if (entry === undefined) return undefined;
    entry.used = ++this.#clock;
    return entry.prepared;
  }

  /** Makes room first, so the statement that is added is never the one released. */
  add(statement: Statement, prepared: Prepared): void {
    this.delete(statement);
    const { length } = statement.text;
    while (this.#entries.size >= MAX_STATEMENTS || (this.#length > 0 && this.#length + length > MAX_TEXT_LENGTH)) {
      this.#remove(this.#oldest());
    }
    this.#entries.set(keyOf(statement), { prepared, length, used: ++this.#clock });
    this.#length += length;
  }

  delete(statement: Statement): void {
    this.#remove(keyOf(statement));
  }

  clear(): void {
    for (const key of this.#entries.keys()) this.#remove(key);
  }

  #oldest(): Statement | string {
    let oldest: Statement | string = '';
    let used = Number.POSITIVE_INFINITY;
    this.#entries.forEach((entry, key) => {
      if (entry.used >= used) return;
      oldest = key;
      used = entry.used;
    });
    return oldest;
  }

  #remove(key: Statement | string): void {
    const entry = this.#entries.get(key);
    if (entry === undefined) return;
    this.#entries.delete(key);
    this.#length -= entry.length;
    this.#release(entry.prepared);
  }
}
