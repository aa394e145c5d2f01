/** What a query is about to do, as `getDatabase` is told. */
export const Operation = Object.freeze({
  READ: 'read',
  CREATE: 'create',
  UPDATE: 'update',
  DELETE: 'delete',
} as const);

export type Operation = (typeof Operation)[keyof typeof Operation];
