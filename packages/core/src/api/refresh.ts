import type { DatabaseRuntime } from '../database/database-runtime.js';
import { textStatement } from '../database/execution/raw-statements.js';
import { checkStatementOptions, type StatementOptions } from '../database/options.js';
import { QueryDefinitionError, UnsupportedError } from '../errors.js';
import { isModelClass, metaOf } from '../model/meta-of.js';
import { isDeclaredObject } from '../model/objects/declared-object.js';
import { coversColumns } from '../model/table/index-coverage.js';
import { viewIndexes } from '../query/views/view-object.js';
import type { TableNode } from '../sql/nodes.js';
import { optionsOf } from '../util/call-arguments.js';
import { describeValue } from '../util/describe-value.js';

export interface RefreshOptions extends StatementOptions {
  /** Lets others read the view meanwhile. It needs a unique index. */
  readonly concurrently?: boolean;
}

/** `Database.refresh`. */
export async function refreshView(runtime: DatabaseRuntime, view: unknown, given: unknown): Promise<void> {
  const { concurrently = false, ...options } = optionsOf(given, ['concurrently', 'timeoutMs', 'signal'], 'refresh()');
  if (typeof concurrently !== 'boolean')
    throw new QueryDefinitionError('The option concurrently of refresh() must be true or false.');
  checkStatementOptions('refresh()', options);
  const { table, isOwn } = targetOf(view, concurrently);
  await runtime.ready();
  const { compiler } = runtime;
  const text = compiler.refreshStatement?.(table, concurrently);
  if (text !== undefined) await runtime.primary.execute(textStatement(text), [], undefined, options);
  // It is a plain view there, which is always up to date.
  else if (!isOwn) throw new UnsupportedError(`The ${compiler.name} dialect has no materialized views to refresh.`);
}

function targetOf(view: unknown, concurrently: boolean): { table: TableNode; isOwn: boolean } {
  if (isDeclaredObject(view) && view.kind === 'materialized view') return { table: view, isOwn: false };
  const meta = isModelClass(view) ? metaOf(view) : undefined;
  if (meta?.definition.view?.materialized) {
    if (!concurrently || viewIndexes(meta).some((index) => index.unique && coversColumns(index)))
      return { table: meta.tableNode, isOwn: true };
    throw new QueryDefinitionError(
      `To be refreshed concurrently, ${meta.name} needs a unique index. Give derive() the key of its rows or all that they are grouped by, or give the view the option unique.`,
    );
  }
  const { view: own, derivation, options } = meta?.definition ?? {};
  if (meta && !own && !derivation && options?.managed === false) return { table: meta.tableNode, isOwn: false };
  const what = meta?.name ?? (isDeclaredObject(view) ? `the ${view.kind} ${view.name}` : describeValue(view));
  throw new QueryDefinitionError(
    `refresh() takes a materialized view, as from Model.view(name, query, { materialized: true }), not ${what}.`,
  );
}
