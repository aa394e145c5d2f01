import {
  type BeginOptions,
  type Connection,
  type Result,
  type Row,
  type SqlCompiler,
  type Statement,
  StatementCache,
  type StatementRun,
  withResolvers,
} from '@rerio/core/dialect';
import type Mysql from 'mysql2';
import { Agents, type EndSpan } from './agents.js';
import { BatchReader } from './batch-reader.js';
import { refuseCutShort } from './cancel.js';
import { endsSession } from './errors.js';
import { mendFields, nameOf } from './fields.js';
import { convertUntyped } from './natural-values.js';
import { holdsList, inlineValues, plainValue, typedValues } from './parameters.js';
import {
  type Callback,
  GOES_AS_TEXT,
  NEEDS_PREPARING_AGAIN,
  type Prepared,
  TOO_MANY_STATEMENTS,
  UNKNOWN_STATEMENT,
} from './prepared.js';
import { type Outcome, Scripts, typeCastFor } from './scripts.js';
import { checkCursorColumns, comparesAsText, withRanks } from './undeclared-members.js';
import { type Answer, type CommandQueue, commandQueueOf, Exchange } from './wire/exchange.js';
import { ExecuteRequest } from './wire/execute-request.js';
import { Pipeline } from './wire/pipeline.js';

const IN_TRANSACTION = 1;
const IN_OTHER_DATABASE = /^[A-Z ]+`(?:[^`]|``)+`\./;
/** A trigger may write to any of the database's tables. */
const WITHOUT_ROLLBACK =
  'SELECT 1 FROM information_schema.tables JOIN information_schema.engines USING (engine) ' +
  "WHERE table_schema = DATABASE() AND transactions <> 'YES' LIMIT 1";

/** What the driver's types leave out. */
export type DriverConnection = Mysql.Connection & { readonly stream: import('node:net').Socket };

function hasOnlyTypedColumns({ operation, columns }: Statement): boolean {
  return operation !== 'raw' && columns.every((type) => type !== undefined && type.kind !== 'custom');
}

function beginning({ isolation, readOnly }: BeginOptions): string[] {
  const start = readOnly ? 'START TRANSACTION READ ONLY' : 'START TRANSACTION';
  return isolation ? [`SET TRANSACTION ISOLATION LEVEL ${isolation}`, start] : [start];
}

/** The server prepares a statement again by itself after ALTER TABLE, but gives up after three tries. */
function isStale(error: Error): boolean {
  const { errno } = error as Mysql.QueryError;
  return errno === NEEDS_PREPARING_AGAIN || errno === UNKNOWN_STATEMENT;
}

export class MysqlConnection implements Connection {
  usable = true;
  compiler: SqlCompiler | undefined;
  /** Set once the server is known. */
  killQuery: (() => Promise<void>) | undefined;
  /** Set where the server itself is at the other end. A proxy may not expect a request before it has answered the last. */
  isDirect = false;
  readonly #driver: typeof Mysql;
  readonly #link: DriverConnection;
  readonly #queue: CommandQueue | undefined;
  readonly #agents: Agents | undefined;
  readonly #scripts: Scripts | undefined;
  readonly #encodings: readonly string[];
  readonly #prepare: boolean;
  readonly #statements = new StatementCache<Prepared>((prepared) => this.usable && prepared.close());
  /** Undefined after an error, which carries no status. */
  #inTransaction: boolean | undefined = false;
  /** Fails the call in progress. The driver tells only some of them that the link has broken. */
  #abort: ((error: Error) => void) | undefined;
  #isCancelled = false;

  constructor(driver: typeof Mysql, link: DriverConnection, prepare: boolean) {
    this.#driver = driver;
    this.#link = link;
    this.#queue = commandQueueOf(link);
    this.#agents = this.#queue && new Agents(driver, link);
    this.#scripts = this.#queue && new Scripts(driver, link as never, (error) => this.#end(error));
    this.#encodings = driver.CharsetToEncoding;
    this.#prepare = prepare;
    link.on('error', (error: Error) => this.#end(error)).on('end', () => this.destroy());
  }

  #end(error: Error): void {
    this.usable = false;
    this.#link.destroy();
    // The driver only half closes the socket, and would read on to the end of a result.
    this.#link.stream.destroy();
    this.#abort?.(error);
  }

  #noteError(error: Error): void {
    this.#inTransaction = undefined;
    if (endsSession(error)) this.#end(error);
  }

  #announce(text: string): Promise<EndSpan> {
    return new Promise((resolve, reject) => {
      this.#abort = this.#agents!.announce(text, resolve, reject);
    });
  }

  async #inSpan(text: string, work: () => Promise<Result>): Promise<Result> {
    const end = await this.#announce(text);
    const result = await work().catch((error) => {
      end(error);
      throw error;
    });
    end(null, result);
    return result;
  }

  execute(statement: Statement, values: unknown[]): Promise<Result> {
    const answer = this.#agents?.areWatching
      ? this.#inSpan(statement.text, () => this.#execute(statement, values))
      : this.#execute(statement, values);
    return comparesAsText(statement)
      ? answer.then((result) => withRanks(result, (text) => this.#control(text)))
      : answer;
  }

  #execute(statement: Statement, values: unknown[]): Promise<Result> {
    const cached = this.#statements.get(statement);
    if (cached === undefined) return this.#prepareAndRun(statement, values);
    return new Promise((resolve, reject) => {
      this.#start(statement, values, cached, resolve, (error) => {
        if (!isStale(error)) return reject(error);
        this.#statements.delete(statement);
        resolve(this.#prepareAndRun(statement, values));
      });
    });
  }

  async #prepareAndRun(statement: Statement, values: unknown[]): Promise<Result> {
    const prepared = await this.#tryPreparing(statement, values);
    if (prepared && statement.reusable) this.#statements.add(statement, prepared);
    try {
      return await this.#run(statement, values, prepared);
    } finally {
      if (!statement.reusable && this.usable) prepared?.close();
    }
  }

  /** Undefined where the statement must go as text. */
  #tryPreparing(statement: Statement, values: unknown[]): Promise<Prepared | undefined> | undefined {
    if (!this.#prepare || (statement.operation === 'raw' && values.length === 0)) return undefined;
    if (holdsList(values)) return undefined;
    return new Promise((resolve, reject) => {
      this.#abort = reject;
      this.#link.prepare(statement.text, (error, prepared) => {
        if (!error) return resolve(prepared as unknown as Prepared);
        // The limit is for the whole server.
        if (error.errno === TOO_MANY_STATEMENTS) this.#statements.clear();
        if (GOES_AS_TEXT.has(error.errno!)) return resolve(undefined);
        this.#noteError(error);
        reject(error);
      });
    });
  }

  #send(statement: Statement, values: unknown[], prepared: Prepared | undefined, callback?: Callback): Mysql.Query {
    if (prepared)
      return prepared.execute(typedValues(this.#driver, statement, values), callback).on('fields', mendFields);
    const options = {
      sql: statement.text,
      values: inlineValues(this.#driver, statement, values),
      typeCast: typeCastFor(statement),
    };
    this.#scripts?.guard(statement.text, values);
    const query = this.#agents?.areWatching
      ? this.#agents.query(options, callback)
      : this.#link.query(options, callback as never);
    return query.on('fields', mendFields);
  }

  #run(statement: Statement, values: unknown[], prepared?: Prepared): Promise<Result> {
    return new Promise((resolve, reject) => this.#start(statement, values, prepared, resolve, reject));
  }

  #start(
    statement: Statement,
    values: unknown[],
    prepared: Prepared | undefined,
    resolve: (result: Result) => void,
    reject: (error: Error) => void,
  ): void {
    this.#abort = reject;
    this.#isCancelled = false;
    const finish = this.#finisher(statement, resolve, reject);
    if (prepared && this.#queue && this.#speaksUtf8 && hasOnlyTypedColumns(statement))
      this.#queue.addCommand(this.#exchange({ statement, values }, prepared, finish));
    else this.#send(statement, values, prepared, finish);
  }

  /** A raw SET NAMES may have changed the encoding. */
  get #speaksUtf8(): boolean {
    return this.#encodings[this.#queue!.config.charsetNumber!] === 'utf8';
  }

  #exchange({ statement, values }: StatementRun, { id }: Prepared, finish: Exchange['onResult']): Exchange {
    return new Exchange(statement, new ExecuteRequest(id, statement, values.map(plainValue)), this.#encodings, finish);
  }

  #finisher(statement: Statement, resolve: (result: Result) => void, reject: (error: Error) => void) {
    return (error: Error | null, answer?: Answer, fields?: Mysql.FieldPacket[]) => {
      try {
        if (error) throw error;
        if (this.#isCancelled) refuseCutShort(statement.text);
        resolve(this.#resultOf(statement, answer!, fields));
      } catch (failure) {
        this.#noteError(failure as Error);
        reject(failure as Error);
      }
    };
  }

  get pipelines(): boolean {
    return this.isDirect && this.#queue !== undefined && !this.#agents!.areWatching && this.#speaksUtf8;
  }

  executeAll(requests: readonly StatementRun[]): Promise<Result | undefined>[] | undefined {
    if (requests.some(({ statement }) => comparesAsText(statement))) return undefined;
    const isBinary = ({ statement, values }: StatementRun) =>
      statement.reusable && hasOnlyTypedColumns(statement) && !holdsList(values);
    // A deadlock ends a transaction, and the commands after it would run outside.
    if (this.#inTransaction !== false || !this.#prepare || this.#link.config.compress || !requests.every(isBinary))
      return this.#script([], requests);
    const prepared = requests.map(({ statement }) => this.#statements.get(statement));
    // Each is prepared when it is first sent alone.
    return prepared.includes(undefined) ? undefined : this.#pipeline(requests, prepared as Prepared[]);
  }

  #pipeline(requests: readonly StatementRun[], prepared: readonly Prepared[]): Promise<Result | undefined>[] {
    const answers = requests.map(() => withResolvers<Result | undefined>());
    const exchanges = requests.map((request, index) => {
      const { resolve, reject } = answers[index]!;
      // Sent alone, a stale statement is prepared again.
      const fail = (error: Error) => (isStale(error) ? resolve(undefined) : reject(error));
      return this.#exchange(request, prepared[index]!, this.#finisher(request.statement, resolve, fail));
    });
    this.#abort = (error) => {
      for (const { reject } of answers) reject(error);
    };
    this.#isCancelled = false;
    this.#queue!.addCommand(new Pipeline(exchanges, (error) => this.#end(error)));
    return answers.map(({ promise }) => promise);
  }

  /** Sends `commands` and then the requests, in one text. Gives the answers to the requests. */
  #script(commands: readonly string[], requests: readonly StatementRun[], onAnswer?: () => void) {
    const texts = this.#scripts!.textsOf(requests);
    if (texts === undefined) return undefined;
    const answers = requests.map(() => withResolvers<Result | undefined>());
    const finish = (outcome?: Outcome) => {
      if (commands.length > 0 && outcome) this.#inTransaction = true;
      for (const [index, { resolve, reject }] of answers.entries()) {
        const answer = outcome?.answers[commands.length + index];
        const take = this.#finisher(requests[index]!.statement, resolve, reject);
        if (outcome === undefined) resolve(undefined);
        else if (answer) take(null, ...answer);
        else take(outcome.error ?? new Error('The server answered fewer statements than it was sent.'));
      }
    };
    this.#abort = (error) => {
      for (const { reject } of answers) reject(error);
    };
    this.#isCancelled = false;
    const typeCast = requests.map(({ statement }) => typeCastFor(statement)).find((cast) => cast !== true) ?? true;
    this.#scripts!.run([...commands, ...texts], typeCast, finish, onAnswer);
    return answers.map(({ promise }) => promise);
  }

  beginWith(options: BeginOptions, first: StatementRun, onAnswer: () => void): Promise<Result> | undefined {
    const [answer] = (!comparesAsText(first.statement) && this.#script(beginning(options), [first], onAnswer)) || [];
    return answer?.then(
      async (result) => {
        if (result) return result;
        await this.begin(options);
        onAnswer();
        return this.execute(first.statement, first.values);
      },
      async (error) => {
        // If the transaction never began, the level would apply to the next.
        if (options.isolation && (await this.transactionState().catch(() => 'ended')) === 'ended') this.destroy();
        throw error;
      },
    );
  }

  #resultOf(statement: Statement, answer: Answer, fields: Mysql.FieldPacket[] | undefined): Result {
    if (!Array.isArray(answer)) {
      this.#inTransaction = (answer.serverStatus & IN_TRANSACTION) !== 0;
      return { rows: [], count: answer.affectedRows, insertId: answer.insertId };
    }
    if (statement.operation !== 'raw') {
      if (fields) {
        checkCursorColumns(statement, fields, answer);
        convertUntyped(statement, fields, answer);
      }
      return { rows: answer, count: answer.length };
    }
    // Some statements that give rows also commit, such as ANALYZE TABLE.
    if (!/^\s*select\b/i.test(statement.text)) this.#inTransaction = undefined;
    if (fields![0] === undefined || Array.isArray(fields![0])) {
      // A procedure gives several results, and then its status.
      const index = Math.max(fields!.findLastIndex(Boolean), 0);
      return this.#resultOf(statement, answer[index] as Answer, fields![index] as never);
    }
    convertUntyped(statement, fields!, answer);
    return { rows: answer, count: answer.length, names: fields!.map(nameOf) };
  }

  async *stream(statement: Statement, values: unknown[], batchSize: number): AsyncIterable<Row[]> {
    const end = this.#agents?.areWatching ? await this.#announce(statement.text) : undefined;
    try {
      yield* this.#stream(statement, values, batchSize);
    } catch (error) {
      end?.(error as Error);
      throw error;
    } finally {
      end?.(null);
    }
  }

  async *#stream(statement: Statement, values: unknown[], batchSize: number): AsyncIterable<Row[]> {
    const prepared = await this.#tryPreparing(statement, values);
    const reader = new BatchReader(this.#link, batchSize);
    this.#abort = reader.finish;
    reader.listen(this.#send(statement, values, prepared).on('error', (error) => this.#noteError(error)));
    try {
      while (!reader.isOver || reader.failure) {
        await reader.wait();
        const batch = reader.take(statement);
        if (batch.length > 0) yield batch;
      }
    } finally {
      reader.discardRest();
      // The protocol cannot stop a result. Only a transaction is worth reading it to the end for.
      if (!reader.isOver && this.#inTransaction === false) this.destroy();
      await reader.wait();
      if (this.usable) {
        this.#link.resume();
        prepared?.close();
      }
    }
  }

  /** Runs SQL of Rerio's own, with no values and no span. */
  command(text: string): Promise<Result> {
    return this.#run({ text, operation: 'raw', parameters: [], columns: [], reusable: false }, []);
  }

  #control(text: string): Promise<Result> {
    return this.#agents?.areWatching ? this.#inSpan(text, () => this.command(text)) : this.command(text);
  }

  async begin(options: BeginOptions): Promise<void> {
    for (const [index, text] of beginning(options).entries()) {
      try {
        await this.#control(text);
      } catch (error) {
        // The level would apply to the next transaction.
        if (index > 0) this.destroy();
        throw error;
      }
    }
  }

  async mayHaveKept({ text }: Statement): Promise<boolean> {
    return IN_OTHER_DATABASE.test(text) || (await this.command(WITHOUT_ROLLBACK)).rows.length > 0;
  }

  async commit(): Promise<boolean> {
    await this.#control('COMMIT');
    return true;
  }

  async rollback(): Promise<void> {
    await this.#control('ROLLBACK');
  }

  async savepoint(action: 'create' | 'release' | 'rollback', name: string): Promise<void> {
    const verb = { create: 'SAVEPOINT', release: 'RELEASE SAVEPOINT', rollback: 'ROLLBACK TO SAVEPOINT' }[action];
    await this.#control(`${verb} \`${name}\``);
  }

  async transactionState(): Promise<'open' | 'ended'> {
    if (this.usable && this.#inTransaction === undefined) await this.command('DO 0');
    return this.usable && this.#inTransaction ? 'open' : 'ended';
  }

  async cancel(): Promise<void> {
    this.#isCancelled = true;
    await this.killQuery?.();
  }

  setIdle(idle: boolean): void {
    if (idle) this.#link.stream.unref?.();
    else this.#link.stream.ref?.();
  }

  async close(): Promise<void> {
    if (!this.usable) return;
    this.usable = false;
    this.setIdle(false);
    await new Promise<void>((resolve) => {
      // A server that has vanished never answers the goodbye.
      const timer = setTimeout(() => this.destroy(), 1000);
      this.#abort = () => {
        clearTimeout(timer);
        resolve();
      };
      this.#link.end();
    });
  }

  destroy(): void {
    this.#end(Object.assign(new Error('The connection was lost.'), { code: 'PROTOCOL_CONNECTION_LOST', fatal: true }));
  }
}
