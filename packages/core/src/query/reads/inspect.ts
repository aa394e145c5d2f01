import { rowObjects } from '../../database/execution/raw-statements.js';
import { COUNT_ROWS } from '../../sql/terms/computations.js';
import { type SelectSpec, selectRequest, wrapperKind } from '../plan/select-spec.js';
import { selectionOfValues } from '../plan/subquery.js';
import { isGrouped, valueSelection } from '../plan/value-selection.js';
import { isJoined, type QueryData } from '../query-data.js';
import { fetchRows, runtimeToRead } from './fetch.js';
import { InstanceRead } from './instance-read.js';

const EXPLAIN = wrapperKind<undefined>('explain', (query) => ({ kind: 'explain', query }))(undefined);

/** The statement that `all()` sends first; for groups, one that reads them. */
function mainSelection(data: QueryData): SelectSpec {
  if (data.expression) return selectionOfValues(data, [data.expression]);
  if (isGrouped(data)) return valueSelection(data, data.groupBy.length > 0 ? data.groupBy : [COUNT_ROWS]);
  if (isJoined(data))
    return valueSelection(
      data,
      (data.fields ?? data.meta.structure.stored).map(({ term }) => term),
    );
  return new InstanceRead(data).selection();
}

export function toSql(data: QueryData): { text: string; values: unknown[] } {
  const { statement, values } = selectRequest(runtimeToRead(data).compiler, mainSelection(data));
  return { text: statement.text, values };
}

export async function explain(data: QueryData): Promise<Record<string, unknown>[]> {
  return rowObjects(await fetchRows(runtimeToRead(data), mainSelection(data), EXPLAIN));
}
