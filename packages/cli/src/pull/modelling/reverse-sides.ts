import { implicitReverseName } from '@rerio/core/tooling';
import type { ModelDraft, RelationDraft } from './draft.js';
import { capitalized, wordsOf } from './naming.js';

/** Names the other side of each relation, and adds a many-to-many field for each link table. */
export function addReverseSides(drafts: readonly ModelDraft[]): void {
  for (const draft of drafts) {
    // Where several lead to one model, the one that is named after it gets the plain name.
    const plainFirst = draft.relations.toSorted(
      (a, b) => Number(isNamedAfterTarget(b)) - Number(isNamedAfterTarget(a)),
    );
    for (const relation of plainFirst) nameReverse(draft, relation);
  }
  for (const draft of drafts) addLink(draft);
}

function nameReverse(draft: ModelDraft, relation: RelationDraft): void {
  const { target, oneToOne } = relation;
  const implicit = implicitReverseName(draft.name, !oneToOne);
  const qualified = relation.name + capitalized(implicit);
  const hasRival = draft.relations.some((other) => other !== relation && other.target === target);

  let name: string;
  if (target === draft && wordsOf(relation.name)[0] === 'parent') {
    name = target.names.take(oneToOne ? 'child' : 'children', qualified);
  } else if ((hasRival || (target === draft && oneToOne)) && !isNamedAfterTarget(relation)) {
    name = target.names.take(qualified);
  } else {
    name = target.names.take(implicit, qualified);
  }
  if (name !== implicit) relation.reverse = name;
  target.reverseSides.push({ name, target: draft.name, many: !oneToOne });
}

function isNamedAfterTarget({ name, target }: RelationDraft): boolean {
  return name.toLowerCase() === target.name.toLowerCase();
}

function addLink(through: ModelDraft): void {
  const [first, second, ...more] = through.relations;
  if (!first || !second || more.length > 0 || !isLinkTable(through, [first, second])) return;

  // `playlist_track` belongs to the playlist.
  const leads = ({ target }: RelationDraft) => through.name.startsWith(target.name);
  const [own, other] = leads(second) && !leads(first) ? [second, first] : [first, second];
  const take = (holder: ModelDraft, { name }: RelationDraft) => {
    const plural = implicitReverseName(capitalized(name), true);
    return holder.names.take(plural, `${plural}Via${through.name}`);
  };
  const [name, reverse] = [take(own.target, other), take(other.target, own)];
  const isImplicit = reverse === implicitReverseName(own.target.name, true) && own.target !== other.target;
  own.target.links.push({ name, through, own, other, reverse: isImplicit ? undefined : reverse });
  other.target.reverseSides.push({ name: reverse, target: own.target.name, many: true });
}

/** A table of pairs: its other columns, if any, only identify or date its rows. */
function isLinkTable(draft: ModelDraft, sides: readonly RelationDraft[]): boolean {
  const { columns, primaryKey } = draft.table;
  const pair = [...new Set(sides.flatMap(({ constraint }) => constraint.columns))];
  const rest = columns.filter(({ name }) => !pair.includes(name));
  const holdsPairs = draft.isUniqueKey(pair) || (primaryKey.length === 0 && rest.length === 0);
  const isBare = rest.every(({ type, autoIncrement }) => autoIncrement || ['dateTime', 'uuid'].includes(type.kind));
  return holdsPairs && isBare && sides.every(({ oneToOne, target }) => !oneToOne && target.table.primaryKey.length > 0);
}
