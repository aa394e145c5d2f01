import { Operation } from '../../../database/routing/operation.js';
import { QueryDefinitionError } from '../../../errors.js';
import type { ValueField } from '../../../model/definition/value-field.js';
import type { ModelMeta } from '../../../model/model-meta.js';
import { optionsOf } from '../../clauses/arguments.js';
import { complement } from '../../clauses/filters.js';
import { equalsStored } from '../../clauses/key-conditions.js';
import { checkSources } from '../../origins.js';
import { narrowed, type QueryData } from '../../query-data.js';
import { adjustmentsOf } from '../adjustments.js';
import { advanceCounter } from '../insert/insert.js';
import { startWrite } from '../write.js';
import { type ColumnChange, changesOf, deletionMark, withAutomaticChanges } from './changes.js';
import { deleteRequest, updateRequest } from './statements.js';

// Writes to all the rows of a query, in one statement and with no hooks.

function checkFiltered({ meta, where }: QueryData, all: unknown, call: string): void {
  if (where.length > 0 || all === true) return;
  throw new QueryDefinitionError(
    `${call} has no filter, so it would reach every ${meta.name}. Add one, or give { all: true } as the last argument.`,
  );
}

export async function setRows(
  data: QueryData,
  changes: readonly ColumnChange[],
  operation: Operation = Operation.UPDATE,
): Promise<number> {
  const write = await startWrite(data, operation);
  checkSources(
    changes.map(({ value }) => value),
    data,
    write.runtime,
  );
  adjustmentsOf(write.runtime.compiler, data.meta)?.check(changes);
  const request = updateRequest(write.runtime.compiler, data, withAutomaticChanges(data.meta, changes));
  const newKey = changes.find(({ field, value }) => field.auto && value.op === 'value');
  return write.batch(newKey !== undefined, async (batched) => {
    const { count } = await batched.send(request);
    if (newKey && count > 0) await advanceCounter(batched, newKey.field, [newKey.value.detail]);
    return count;
  });
}

export function updateRows(data: QueryData, values: unknown, options: unknown): Promise<number> {
  const changes = changesOf(data, values, 'update()');
  if (changes.length === 0) throw new QueryDefinitionError('update() needs at least one value to set.');
  checkFiltered(data, optionsOf(options, ['all'], 'update()').all, 'update()');
  return setRows(data, changes);
}

export async function deleteRows(data: QueryData, options: unknown): Promise<number> {
  const { all, hard } = optionsOf(options, ['all', 'hard'], 'delete()');
  checkFiltered(data, all, 'delete()');
  const { softDelete } = data.meta.structure;
  // A row that is deleted already keeps the time of that.
  if (softDelete && hard !== true)
    return setRows({ ...data, withDeleted: false }, [deletionMark(softDelete, true)], Operation.DELETE);
  const write = await startWrite(data, Operation.DELETE);
  return (await write.send(deleteRequest(write.runtime.compiler, data))).count;
}

export function softDeleteField({ name, structure }: ModelMeta): ValueField {
  if (structure.softDelete) return structure.softDelete;
  throw new QueryDefinitionError(`${name} has no softDelete option, so there is nothing to restore.`);
}

export function restoreRows(data: QueryData, options: unknown): Promise<number> {
  const live = deletionMark(softDeleteField(data.meta), false);
  checkFiltered(data, optionsOf(options, ['all'], 'restore()').all, 'restore()');
  const deleted = complement([equalsStored(live.field, live.value.detail)]);
  return setRows(narrowed({ ...data, withDeleted: true }, [deleted]), [live]);
}
