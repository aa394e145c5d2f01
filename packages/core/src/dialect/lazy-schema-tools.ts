import type { SchemaTools } from './schema-tools.js';

/** Schema tools whose code is loaded at their first use, which an application that only queries never reaches. */
export function lazySchemaTools(
  transactional: boolean,
  load: () => Promise<Omit<SchemaTools, 'transactional'>>,
): SchemaTools {
  return {
    transactional,
    planner: async () => (await load()).planner(),
    open: async (connection, options) => (await load()).open(connection, options),
    createTables: async (...args) => (await load()).createTables(...args),
    dropTables: async (...args) => (await load()).dropTables(...args),
  };
}
