import { mssql } from '@rerio/dialect-mssql';

/**
 * The real dialect, but for its connections: they record each statement, and give the rows that `answer` has for it.
 * Where it has none, a write matches each row that it names, and a query finds none.
 */
export function scriptedDialect(answer = () => undefined) {
  const real = mssql(undefined);
  const statements = [];
  let state = 'ended';
  const execute = async (statement, values) => {
    statements.push({ ...statement, values });
    return { rows: answer(statement, values) ?? [], names: [], count: statement.text.split(' OR ').length };
  };
  const connection = {
    usable: true,
    execute,
    async *stream(statement, values) {
      yield (await execute(statement, values)).rows;
    },
    begin() {
      state = 'open';
    },
    commit() {
      state = 'ended';
      return true;
    },
    rollback() {
      state = 'ended';
    },
    savepoint() {},
    transactionState: () => state,
    setIdle() {},
    async close() {},
    destroy() {},
  };
  const dialect = { ...real, driver: { ...real.driver, connect: async () => connection } };
  return { dialect, connection, statements, texts: () => statements.map(({ text }) => text) };
}
