import { channel } from 'node:diagnostics_channel';
import type { Result } from '@rerio/core/dialect';
import type Mysql from 'mysql2';

type Callback = (error: Error | null, answer?: unknown) => void;

/** What the driver's types leave out. */
interface Command extends Mysql.Query {
  start(): unknown;
  onResult: Callback;
}

interface Queue {
  addCommand(command: object): Mysql.Query;
}

type CreateQuery = (options: object, callback: unknown, unused: undefined, config: object) => Command;

export type EndSpan = (error: Error | null, result?: Result) => void;

const QUERIES = channel('tracing:mysql2:query:start');

/** The source of a class's own method starts with its name, which that of a wrapper does not. */
function isWrapped(link: object, name: string): boolean {
  return !Function.prototype.toString.call((link as Record<string, unknown>)[name]).startsWith(name);
}

/** A result as the driver gives it. */
function answerOf({ rows, count, insertId }: Result): unknown {
  return insertId === undefined ? rows : { fieldCount: 0, affectedRows: count, insertId };
}

/**
 * Shows one connection's statements to monitoring agents. Each agent watches something else (the driver's `query`,
 * its diagnostics channel or its queue), and none would see all the commands that a statement takes. So each statement
 * is announced by a query that sends nothing and ends when the statement does, and the real commands go unseen.
 */
export class Agents {
  readonly #link: Mysql.Connection & Queue;
  readonly #createQuery: CreateQuery;
  readonly #isWrapped: boolean;
  #announcement: Command | undefined;

  constructor(driver: typeof Mysql, link: Mysql.Connection) {
    this.#link = link as Mysql.Connection & Queue;
    this.#createQuery = (driver as unknown as { createQuery: CreateQuery }).createQuery;
    const isQueueWatched = isWrapped(link, 'addCommand');
    this.#isWrapped = isQueueWatched || isWrapped(link, 'query');
    if (!isQueueWatched) return;
    // dd-trace tells statements from other commands by the name of their class.
    const add = this.#link.addCommand.bind(link);
    this.#link.addCommand = (command) =>
      add(command === this.#announcement ? command : Object.assign(command, { constructor: Object }));
  }

  get areWatching(): boolean {
    return this.#isWrapped || QUERIES.hasSubscribers;
  }

  /** Starts the span of a statement. An agent that blocks the statement calls `reject` before `resolve`. */
  announce(text: string, resolve: (end: EndSpan) => void, reject: (error: Error) => void): EndSpan {
    let isOver = false;
    const onResult: Callback = (error) => {
      isOver = true;
      if (error) reject(error);
    };
    const command = this.#createQuery({ sql: text }, onResult, undefined, this.#link.config);
    const end: EndSpan = (error, result) => {
      if (!isOver) command.onResult(error, result && answerOf(result));
    };
    command.start = () => null;
    command.on('end', () => resolve(end));
    this.#announcement = command;
    this.#link.query(command as unknown as Mysql.QueryOptions);
    return end;
  }

  /** The driver's `query`, unseen. */
  query(options: Mysql.QueryOptions & { values: unknown[] }, callback: unknown): Mysql.Query {
    const link = this.#link;
    const sql = link.format(options.sql, options.values);
    return link.addCommand(this.#createQuery({ ...options, sql }, callback, undefined, link.config));
  }
}
