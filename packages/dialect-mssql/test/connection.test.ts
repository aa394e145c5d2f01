import { describe, expect, test, vi } from 'vitest';
import { connectToStub, failureOf, statement } from './support/connect.js';
import { column, done, error, resultSet, rolledBack } from './support/tds-tokens.js';

const failing = (...tokens) => [...tokens, done({ status: 0x02 })];
const DEADLOCK =
  'Transaction (Process ID 52) was deadlocked on lock resources with another process and has been chosen as the deadlock victim. Rerun the transaction.';

describe('transactions', () => {
  test.each(['commit', 'rollback'])('an isolation level ends with its %s', async (end) => {
    const { connection, sent } = await connectToStub();
    await connection.begin({ isolation: 'serializable' });
    await connection[end]();
    await connection.begin({});
    await connection.commit();
    expect(sent()).toEqual([
      'SET TRANSACTION ISOLATION LEVEL SERIALIZABLE; BEGIN TRANSACTION',
      expect.stringMatching(/ TRANSACTION; SET TRANSACTION ISOLATION LEVEL READ COMMITTED$/),
      'BEGIN TRANSACTION',
      'COMMIT TRANSACTION',
    ]);
  });

  test('the level goes back to the one that the connection was given', async () => {
    const driverOptions = { options: { connectionIsolationLevel: 5 } };
    const { connection, sent, stub } = await connectToStub(undefined, { driverOptions });
    await connection.begin({ isolation: 'read uncommitted' });
    await connection.commit();
    expect(stub.setup).toContain('isolation level snapshot');
    expect(sent()[1]).toMatch(/LEVEL SNAPSHOT$/);
  });

  test('a broken constraint leaves the transaction open for its savepoint', async () => {
    const { connection, sent } = await connectToStub(({ text }) => {
      return text === 'INSERT' ? failing(error(2627, 'Violation')) : undefined;
    });
    await connection.begin({});
    await connection.savepoint('create', 'sp1');
    await expect(connection.execute(statement('INSERT'), [])).rejects.toThrow('Violation');
    expect(connection.transactionState()).toBe('open');
    await connection.savepoint('rollback', 'sp1');
    await connection.savepoint('release', 'sp1');
    expect(await connection.commit()).toBe(true);
    expect(sent().slice(1)).toEqual([
      'SAVE TRANSACTION [sp1]',
      'INSERT',
      'ROLLBACK TRANSACTION [sp1]',
      'COMMIT TRANSACTION',
    ]);
  });

  test('a transaction that the server rolled back is known to have ended, and does not commit', async () => {
    const { connection, dialect } = await connectToStub(({ text }) => {
      return text === 'UPDATE' ? failing(error(1205, DEADLOCK, 13), rolledBack) : undefined;
    });
    await connection.begin({});
    expect((await failureOf(dialect, connection.execute(statement('UPDATE'), []))).kind).toBe('conflict');
    expect(connection.transactionState()).toBe('ended');
    expect(await connection.commit()).toBe(false);
    expect(connection.usable).toBe(true);
  });

  test('a COMMIT that only ends a nested BEGIN is rolled back, and reported', async () => {
    const { connection } = await connectToStub(({ text }) => (text.startsWith('COMMIT') ? [done()] : undefined));
    await connection.begin({});
    expect(await connection.commit()).toBe(false);
    expect(connection.transactionState()).toBe('ended');
  });

  test('a read-only transaction is refused before anything is sent', async () => {
    const { connection, sent } = await connectToStub();
    await expect(connection.begin({ readOnly: true })).rejects.toMatchObject({ name: 'UnsupportedError' });
    expect(sent()).toEqual([]);
  });
});

describe('streams', () => {
  const numbers = (count) => Array.from({ length: count }, (_, index) => [index]);
  const answering = (count, ...end) => {
    return ({ text }) => (text === 'SELECT n' ? [resultSet({ n: column.int }, numbers(count)), ...end] : undefined);
  };
  const select = statement('SELECT n', { operation: 'select', columns: [{ kind: 'int' }] });

  test.each([0, 100, 25_050])('gives %i rows in order, in batches', async (count) => {
    const { connection, stub } = await connectToStub(answering(count, done({ count })));
    const batches = [];
    for await (const batch of connection.stream(select, [], 100)) batches.push(batch);
    expect(batches.flat()).toEqual(numbers(count));
    expect(batches).toHaveLength(Math.ceil(count / 100));
    expect(stub.attentions).toBe(0);
  });

  test('ending early stops the statement, and keeps the transaction', async () => {
    const { connection, stub } = await connectToStub(answering(50_000, done()));
    await connection.begin({});
    for await (const _ of connection.stream(select, [], 10)) break;
    expect(stub.attentions).toBe(1);
    expect(await connection.commit()).toBe(true);
  });

  test('an error after some rows reaches the reader', async () => {
    const { connection } = await connectToStub(answering(30, ...failing(error(8134, 'Divide by zero'))));
    const read = async () => {
      for await (const _ of connection.stream(select, [], 10));
    };
    await expect(read()).rejects.toThrow(/Divide by zero/);
    await connection.execute(statement('SELECT 1'), []);
  });

  test('a link that breaks while the reader rests is an error, not the end', async () => {
    const { connection } = await connectToStub(answering(50_000, done()));
    const read = async () => {
      for await (const _ of connection.stream(select, [], 10)) connection.destroy();
    };
    await expect(read()).rejects.toThrow(/closed/);
  });
});

describe('ending', () => {
  test('cancel stops the running statement, and the connection goes on', async () => {
    const { connection, dialect, stub } = await connectToStub(({ text }) => (text === 'WAIT' ? 'never' : undefined));
    const failure = failureOf(dialect, connection.execute(statement('WAIT'), []));
    await vi.waitUntil(() => stub.requests.length > 0, { timeout: 30_000 });
    await connection.cancel();
    expect((await failure).kind).toBe('cancelled');
    await connection.execute(statement('SELECT 1'), []);
    expect(stub.attentions).toBe(1);
  });

  test('a statement that is cancelled at once is never sent', async () => {
    const { connection, dialect, sent } = await connectToStub();
    const failure = failureOf(dialect, connection.execute(statement('DELETE'), []));
    await connection.cancel();
    expect((await failure).kind).toBe('cancelled');
    expect(sent()).toEqual([]);
  });

  test('the process lives when the server ends an idle connection', async () => {
    const { connection, dialect, stub } = await connectToStub();
    stub.sockets[0].destroy();
    await vi.waitUntil(() => !connection.usable, { timeout: 30_000 });
    expect((await failureOf(dialect, connection.execute(statement('SELECT 1'), []))).kind).toBe('connection');
  });

  test.each([
    ['the link breaks', (_, socket) => socket.destroy() && 'never'],
    ['the session is killed', () => failing(error(596, 'Cannot continue the execution: kill state.', 21))],
  ])('the connection is not usable after %s', async (_, answer) => {
    const { connection, dialect } = await connectToStub(answer);
    expect((await failureOf(dialect, connection.execute(statement('UPDATE'), []))).kind).toBe('connection');
    expect(connection.usable).toBe(false);
  });
});

describe("the server's errors", () => {
  test.each([
    [
      2627,
      "Violation of PRIMARY KEY constraint 'PK_book'. Cannot insert duplicate key in object 'dbo.book'. The duplicate key value is (s3cret).",
      { kind: 'unique', constraint: 'PK_book', table: 'book', primaryKey: true },
    ],
    [
      2601,
      "Cannot insert duplicate key row in object 'dbo.author' with unique index 'author_email_key'. The duplicate key value is (constraint 's3cret').",
      { kind: 'unique', constraint: 'author_email_key', table: 'author', primaryKey: false },
    ],
    [
      2627,
      "Violation of UNIQUE KEY constraint 'UQ_isbn'. Cannot insert duplicate key in object 'dbo.book'. The duplicate key value is (s3cret).",
      { kind: 'unique', constraint: 'UQ_isbn', table: 'book', primaryKey: false },
    ],
    [
      1505,
      "The CREATE UNIQUE INDEX statement terminated because a duplicate key was found for the object name 'dbo.tag' and the index name 'tag_key'. The duplicate key value is (s3cret).",
      { kind: 'unique', constraint: 'tag_key', table: 'tag' },
    ],
    [
      547,
      'The DELETE statement conflicted with the REFERENCE constraint "book_fkey". The conflict occurred in database "shop", table "dbo.book", column \'author_id\'.',
      { kind: 'foreignKey', constraint: 'book_fkey' },
    ],
    [
      547,
      'The MERGE statement conflicted with the CHECK constraint "positive". The conflict occurred in database "shop", table "dbo.book", column \'pages\'.',
      { kind: 'check', constraint: 'positive' },
    ],
    [
      515,
      "Cannot insert the value NULL into column 'title', table 'shop.dbo.book'; column does not allow nulls. INSERT fails.",
      { kind: 'notNull', columns: ['title'], table: 'book' },
    ],
    [1222, 'Lock request time out period exceeded.', { kind: 'lockTimeout' }],
    [
      2628,
      "String or binary data would be truncated in table 'shop.dbo.book', column 'title'. Truncated value: 's3cret'.",
      { kind: 'other', message: expect.stringMatching(/column 'title'.*as two/) },
    ],
    [245, "Conversion failed when converting the nvarchar value 'it's s3cret' to data type int.", { kind: 'other' }],
    [220, 'Arithmetic overflow error for data type smallint, value = 53037.', { kind: 'other' }],
    [208, "Invalid object name 'book'.", { message: expect.stringMatching(/'book'.*rerio migrate/) }],
  ])('%i is read without its values: %s', async (number, message, expected) => {
    const { connection, dialect } = await connectToStub(() =>
      failing(error(number, message), error(1750, 'See above.')),
    );
    const failure = await failureOf(dialect, connection.execute(statement('INSERT'), []));
    expect(failure).toMatchObject(expected);
    expect(JSON.stringify(failure)).not.toMatch(/s3cret|53037/);
    expect(connection.usable).toBe(true);
  });
});
