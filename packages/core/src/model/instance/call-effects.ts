// What a call on an instance does, as bits. They tell whether two calls may take effect out of order.

export const WRITES = 1;
export const RELOADS = 2;
export const DELETES = 4;
/** It brings a deleted row back. */
export const REVIVES = 8;
export const LINKS = 16;
export const UNLINKS = 32;
export const RELINKS = LINKS | UNLINKS;

const OPPOSITES = [
  [WRITES | DELETES, RELOADS],
  [DELETES, REVIVES],
  [REVIVES, DELETES],
  [LINKS, UNLINKS],
  [UNLINKS, LINKS],
] as const;

/** Whether going first would lose the work of either call, in a way that saving the instance again cannot repair. */
export function mustFollow(later: number, earlier: number): boolean {
  return OPPOSITES.some(([first, second]) => (earlier & first) !== 0 && (later & second) !== 0);
}
