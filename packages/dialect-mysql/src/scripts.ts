import type { Statement, StatementRun } from '@rerio/core/dialect';
import type Mysql from 'mysql2';
import { mendFields } from './fields.js';
import { exactDoubles, inlineValues } from './parameters.js';
import type { Answer, CommandQueue } from './wire/exchange.js';
import { SetOption } from './wire/set-option.js';

/** In characters. At three bytes each, it stays under the smallest packet that servers take. */
const MAX_LENGTH = 1_000_000;

/** The answers to the statements that succeeded, and the error of the next, after which no more ran. */
export interface Outcome {
  readonly answers: readonly (readonly [Answer, Mysql.FieldPacket[] | undefined])[];
  readonly error?: Error;
}

/** What the driver's query has gathered so far. It does not document this. */
interface Progress {
  readonly _resultIndex?: number;
  readonly _rows?: Answer[];
  readonly _fields?: Mysql.FieldPacket[][];
}

export function typeCastFor({ operation, columns }: Statement): Mysql.TypeCast {
  return operation === 'raw' || columns.some((type) => !type || type.kind === 'float') ? exactDoubles : true;
}

function lengthOf(value: unknown): number {
  return typeof value === 'string' || value instanceof Uint8Array ? value.length : 0;
}

/**
 * Sends several statements as one text. The server stops at the first that fails, which makes this the one safe way to
 * send ahead in a transaction: separate commands would run on, and commit by themselves. The only semicolons that
 * reach the server while it takes such texts are those between Rerio's own statements.
 */
export class Scripts {
  #state: 'off' | 'on' | 'refused' | 'always';

  constructor(
    private readonly driver: typeof Mysql,
    private readonly link: Mysql.Connection & CommandQueue,
    private readonly end: (error: Error) => void,
  ) {
    this.#state = link.config.multipleStatements ? 'always' : 'off';
  }

  /** The statements with their values written in. Nothing where they cannot go in one text. */
  textsOf(requests: readonly StatementRun[]): string[] | undefined {
    let room = MAX_LENGTH;
    for (const { values } of requests) for (const value of values) room -= lengthOf(value);
    if (room < 0 || this.#state === 'refused') return undefined;
    // The driver could take a question mark in a name or a literal for a placeholder.
    if (requests.some(({ statement, values }) => statement.text.split('?').length > values.length + 1))
      return undefined;
    const texts = requests.map(({ statement, values }) =>
      this.link.format(statement.text, inlineValues(this.driver, statement, values)),
    );
    const length = texts.reduce((sum, text) => sum + text.length, 0);
    return length > MAX_LENGTH || texts.some((text) => text.includes(';')) ? undefined : texts;
  }

  /** Gives nothing where the server takes no such text, and so nothing was sent. */
  run(texts: readonly string[], typeCast: Mysql.TypeCast, finish: (outcome?: Outcome) => void, onAnswer?: () => void) {
    if (this.#state === 'off') {
      const next = (error: (Error & { fatal?: boolean }) | null) => {
        if (error?.fatal) return finish({ answers: [], error });
        this.#state = error ? 'refused' : 'on';
        if (error) finish();
        else this.run(texts, typeCast, finish, onAnswer);
      };
      this.link.addCommand(new SetOption(true, next));
      return;
    }
    // A statement may end in a comment.
    const query = this.link.query({ sql: texts.join('\n; '), typeCast }, (error, rows, fields) => {
      // It holds the values, which an error must not show.
      if (error) Reflect.deleteProperty(error, 'sql');
      const { _resultIndex = 0, _rows = [], _fields = [] } = query as Progress;
      const given = error ? _rows.slice(0, _resultIndex) : (rows as unknown as Answer[]);
      const described = error ? _fields : (fields as unknown as Mysql.FieldPacket[][] | undefined);
      finish({ answers: given.map((answer, index) => [answer, described?.[index]]), error: error ?? undefined });
    });
    query.on('fields', (fields: unknown) => {
      mendFields(fields);
      onAnswer?.();
    });
  }

  /** For any other text, before it is queued. */
  guard(text: string, values: readonly unknown[]): void {
    if (this.#state !== 'on') return;
    if (!text.includes(';') && !values.some((value) => typeof value === 'string' && value.includes(';'))) return;
    this.#state = 'off';
    this.link.addCommand(new SetOption(false, (error) => error && this.end(error)));
  }
}
