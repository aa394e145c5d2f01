import { QueryDefinitionError } from '../../errors.js';
import { quoted, RESERVED_NAMES } from '../../model/definition/names.js';
import type { QueryData } from '../query-data.js';

// The names that a query adds: of annotations, joins and derived columns. They may come from a request, and never reach SQL.

const MAX_NAME_LENGTH = 200;

/** A name that can stand in a path and in an order. */
export function checkSpelling(name: unknown, user: string): asserts name is string {
  if (typeof name === 'string' && name.length <= MAX_NAME_LENGTH && /^[^-$~.][^.]*$/.test(name)) return;
  throw new QueryDefinitionError(
    `${user} cannot use the name ${quoted(name)}. A name is text of 1 to ${MAX_NAME_LENGTH} characters, with no dot, that does not start with -, $ or ~.`,
  );
}

/** A name that can be a property of an instance. */
export function checkPropertyName(name: string, user: string): void {
  checkSpelling(name, user);
  if (RESERVED_NAMES.has(name))
    throw new QueryDefinitionError(
      `${user} cannot use the name ${quoted(name)}, which every instance has. Choose another.`,
    );
}

/** A name that hides no field, relation or join. */
export function checkUnused({ meta, joins }: QueryData, name: string, user: string): void {
  if (meta.hasMember(name) || meta.relations.find(name)) refuseTaken(meta.name, name, user);
  if (joins.some(({ alias }) => alias === name)) refuseTaken('the query', name, user);
}

export function refuseTaken(owner: string, name: string, user: string): never {
  throw new QueryDefinitionError(
    `${user} cannot use the name ${quoted(name)}, which ${owner} has already. Choose another.`,
  );
}
