import { routeRead } from '../../database/routing/routing.js';
import type { Runtime } from '../../database/runtime.js';
import type { MaybePromise, Result } from '../../dialect/driver.js';
import { checkQuery, checkSources } from '../origins.js';
import { type BoundStatement, type SelectSpec, selectRequest, type Wrapper } from '../plan/select-spec.js';
import type { QueryData } from '../query-data.js';

const NO_ROWS: Result = { rows: [], count: 0 };

export function needsPrimary(data: QueryData): boolean {
  return data.primary || data.lock !== undefined;
}

export function runtimeToRead(data: QueryData): Runtime {
  const runtime = routeRead(data.meta.home, data.using, data.origin, needsPrimary(data), data.begunOn);
  // With using(), the caller may be reading a copy.
  if (!data.using) checkQuery(data, runtime);
  return runtime;
}

export function send(runtime: Runtime, data: QueryData, { statement, values }: BoundStatement): MaybePromise<Result> {
  return (needsPrimary(data) ? runtime.primary : runtime.reader).execute(
    statement,
    values,
    data.meta.home,
    data.execution,
  );
}

export function fetchRows(runtime: Runtime, selection: SelectSpec, wrapper?: Wrapper): MaybePromise<Result> {
  const pending = runtime.ready();
  if (pending) return pending.then(() => fetchRows(runtime, selection, wrapper));
  if (!selection.data.using) checkSources(selection.columns, selection.data, runtime);
  // Planned all the same, so that a fault in the query does not depend on its limit.
  const request = selectRequest(runtime.compiler, selection, wrapper);
  return selection.data.limit === 0 && !wrapper ? NO_ROWS : send(runtime, selection.data, request);
}
