import { isTextType, type SelectNode, type Statement, someNode, UnsupportedError } from '@rerio/core/dialect';
import { placeOf } from './sort-order.js';

// A cursor goes on by comparing text, unless the field's type lists the members of an enum or a set. Only the result's
// description shows that a column is one all the same, and that the page would skip rows.

const ENUM_OR_SET_FLAGS = 256 | 2048;

/** By a statement's result types, which its rare form shares: the place and name of each column compared as text. */
const comparedAsText = new WeakMap<Statement['columns'], Map<number, string>>();

export function noteCursorColumns({ columns }: Statement, query: SelectNode): void {
  const places = new Map<number, string>();
  someNode(query.where, (node) => {
    if (node.kind !== 'compare' || !node.sorted) return false;
    const { left } = node;
    if (left.kind !== 'column' || !isTextType(left.type) || placeOf(left)) return false;
    const isSame = (one: SelectNode['columns'][number]) =>
      one.kind === 'column' && one.table === left.table && one.name === left.name;
    places.set(query.columns.findIndex(isSame), left.name);
    return false;
  });
  if (places.size > 0) comparedAsText.set(columns, places);
}

export function checkCursorColumns({ columns }: Statement, described: readonly { readonly flags: unknown }[]): void {
  const places = comparedAsText.get(columns);
  if (places === undefined) return;
  for (const [place, name] of places) {
    if (!(Number(described[place]?.flags) & ENUM_OR_SET_FLAGS)) continue;
    throw new UnsupportedError(
      `The column ${name} is an enum or a set, which the server sorts by its members' places. For cursor pages, ` +
        `give its field the column's whole type, as in type: { mysql: "enum('new','done')" }.`,
    );
  }
}
