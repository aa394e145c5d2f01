/** About 8 MB of SQL text and keys, counting a fixed cost for each plan. */
const MAX_WEIGHT = 4_000_000;
const WEIGHT_OF_ENTRY = 1000;

/**
 * A bounded cache in two generations: when the young one is full, the old one is dropped. What is in use keeps moving
 * to the young one, and a hit there costs one lookup.
 */
export class PlanCache {
  #young = new Map<string, Cached>();
  #old = new Map<string, Cached>();
  #weight = 0;

  get<Entry extends Cached>(key: string): Entry | undefined {
    const entry = this.#young.get(key);
    if (entry !== undefined) return entry as Entry;
    const aged = this.#old.get(key);
    return aged && (this.keep(key, aged) as Entry);
  }

  keep<Entry extends Cached>(key: string, entry: Entry): Entry {
    const { text, reusable } = entry.statement;
    if (!reusable) return entry;
    this.#weight += WEIGHT_OF_ENTRY + key.length + text.length;
    if (this.#weight > MAX_WEIGHT / 2) {
      this.#old = this.#young;
      this.#young = new Map();
      this.#weight = 0;
    }
    this.#young.set(key, entry);
    return entry;
  }
}

interface Cached {
  readonly statement: { readonly text: string; readonly reusable: boolean };
}
