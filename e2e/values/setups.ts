import { engineKinds } from '../harness/index.js';

/** One engine of each kind, and MySQL in both of its protocols. */
export const setups = engineKinds.flatMap((engine) =>
  engine.kind === 'mysql'
    ? [true, false].map((prepare) => ({ engine, name: `${engine.name}, prepare: ${prepare}`, options: { prepare } }))
    : [{ engine, name: engine.name, options: {} }],
);

export const setupsOf = (...kinds) => setups.filter(({ engine }) => kinds.includes(engine.kind));

/** The ids of all cursor pages of one row. Pages that never end are cut short. */
export async function pagedIds(query) {
  const ids = [];
  let after = null;
  do {
    const { items, next } = await query.cursorPage({ size: 1, after });
    ids.push(...items.map(({ id }) => id));
    after = next;
  } while (after && ids.length < 50);
  return ids;
}
