/** The same real engine, behind a dialect that claims less of it. */
function withholding(engine, lack, capabilities) {
  const withhold = (compiler) => compiler && Object.assign(compiler.capabilities, capabilities);
  const limited = (dialect) => {
    withhold(dialect.compiler);
    const connect = dialect.driver.connect.bind(dialect.driver);
    dialect.driver.connect = async () => {
      const connection = await connect();
      withhold(connection.compiler);
      return connection;
    };
    return dialect;
  };
  return {
    ...engine,
    ...capabilities,
    name: `${engine.name} without ${lack}`,
    async createDatabase() {
      const store = await engine.createDatabase();
      return { ...store, dialect: (options) => limited(store.dialect(options)) };
    },
  };
}

/** As on MySQL 5.7. */
export const withoutWindowFunctions = (engine) => withholding(engine, 'window functions', { windowFunctions: false });

/** As on every release of MySQL, for a run that has only MariaDB. */
export const withoutReturning = (engine) =>
  withholding(engine, 'RETURNING', { returning: { insert: false, upsert: false, update: false } });

/** As with a dialect that was written against the first release. */
export const withoutUpsertConditions = (engine) =>
  withholding(engine, 'conditions in upserts', { upsertConditions: undefined });

/** As on SQL Server, where a recursive query keeps the rows that it has found before. */
export const withoutDistinctRecursion = (engine) =>
  withholding(engine, 'distinct recursion', { recursion: { distinct: false, correlated: false } });

/** As with a dialect that was written against the first release. */
export const withoutDerivedTables = (engine) =>
  withholding(engine, 'derived tables', { derivedTables: undefined, recursion: undefined });
