/** The statements that `work` sends, without quotes around names. */
export async function statementsOf(db, work) {
  const statements: string[] = [];
  const stop = db.on('query', ({ text }) => statements.push(text.replace(/["`[\]]/g, '')));
  try {
    await work();
  } finally {
    stop();
  }
  return statements;
}
