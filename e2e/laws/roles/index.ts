import { aggregate, caseBranch, derivedColumn, filter, groupKey, includedColumn, sortKey } from './reading.js';
import { foreignKey, key, returnedColumn, unique, version } from './writing.js';

/** Each role, with the models that it needs and the laws that hold for it. */
export const ROLES = {
  filter: { models: 'plain', check: filter },
  'sort key': { models: 'plain', check: sortKey },
  'group key': { models: 'plain', check: groupKey },
  'CASE branch': { models: 'plain', check: caseBranch },
  aggregate: { models: 'plain', check: aggregate },
  'derived column': { models: 'plain', check: derivedColumn },
  'returned column': { models: 'plain', check: returnedColumn },
  'included column': { models: 'plain', check: includedColumn },
  key: { models: 'keyed', check: key },
  'foreign key': { models: 'related', check: foreignKey },
  unique: { models: 'unique', check: unique },
  version: { models: 'versioned', check: version },
};
