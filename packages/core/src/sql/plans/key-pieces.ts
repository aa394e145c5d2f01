/** A piece of a plan's key for every member of `Parts`, so that the compiler finds one that is left out. */
export type KeyPieces<Parts> = { readonly [Member in keyof Required<Parts>]: string };

const MARKS = Array.from({ length: 26 }, (_, index) => ` ${String.fromCharCode(97 + index)}`);

/** An empty piece costs nothing. */
export function joinPieces<Parts>(pieces: KeyPieces<Parts>): string {
  let key = '';
  let index = 0;
  for (const member in pieces) {
    const piece = pieces[member];
    if (piece !== '') key += MARKS[index] + piece;
    index++;
  }
  return key;
}
