import { QueryDefinitionError } from '../../errors.js';
import type { Relation } from '../../model/relations/relation.js';
import { hasWindow } from '../../sql/terms/aggregation.js';
import { partitionedBy } from '../../sql/terms/functions/windows.js';
import { SortKey } from '../../sql/terms/sort-key.js';
import type { Term } from '../../sql/terms/term.js';
import { linksMayRepeat } from '../clauses/uniqueness.js';
import type { Match } from './include-match.js';
import { InstanceRead } from './instance-read.js';

const isWindowed = ({ term }: { readonly term: Term }) => hasWindow(term);

/** One statement reads the rows of all owners, and a window is to see those of one. */
export function withWindowsPerOwner(read: InstanceRead, relation: Relation, { items }: Match): InstanceRead {
  const { data, followed } = read;
  if (!data.annotations.some(isWindowed) && !data.order?.some(isWindowed)) return read;
  if (linksMayRepeat(relation)) {
    throw new QueryDefinitionError(
      `A window in the include of ${relation.name} would count a row once for each link. Make the link model's two keys unique.`,
    );
  }
  const annotations = data.annotations.map((each) => ({ ...each, term: partitionedBy(each.term, items) }));
  const order = data.order?.map(
    ({ term, descending, nulls }) => new SortKey(partitionedBy(term, items), descending, nulls),
  );
  return new InstanceRead({ ...data, annotations, order }, followed);
}
