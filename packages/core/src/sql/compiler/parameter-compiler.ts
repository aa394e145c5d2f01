import { UnsupportedError } from '../../errors.js';
import type { ValueType } from '../../schema/column-type.js';
import type { Capabilities } from '../capabilities.js';
import type { Statement } from '../statement.js';
import type { Codec, TypeMapping } from '../type-mapping.js';
import { type Binding, Plan, type RareForm } from './plan.js';

// No name or SQL text can hold U+0000, so it marks the bindings until the text is whole.
const MARK = '\0';
const NATURAL_KINDS: Readonly<Record<string, 'float' | 'boolean'>> = { number: 'float', boolean: 'boolean' };

/**
 * The first layer of a compiler: names and bound values. A piece of SQL that holds bindings may be repeated or moved
 * freely, because placeholders are numbered only at the end.
 */
export abstract class ParameterCompiler {
  /** The dialect's name. */
  abstract readonly name: string;
  abstract readonly capabilities: Capabilities;

  #bindings: Binding[] = [];
  #marks = new Map<string, string>();
  #values: readonly unknown[] = [];
  #inlined = false;
  #writesLiterals = false;
  /** `undefined` while the form for rare values is written. */
  #rareTests: RareForm['tests'][number][] | undefined = [];

  constructor(readonly types: TypeMapping) {}

  /** A name as SQL. */
  quote(name: string): string {
    return `"${name.replaceAll('"', '""')}"`;
  }

  /** The text of the placeholder with this number, from 1. A bare `?` cannot be used twice; any other can. */
  protected placeholder(_position: number): string {
    return '?';
  }

  /** Binds a slot's value, or one element of its list. */
  protected bind(slot: number, type: ValueType | undefined, element?: number): string {
    if (this.#writesLiterals) return this.#literal(this.#values[slot], type, element);
    const key = `${slot} ${element}`;
    let mark = this.#marks.get(key);
    if (mark === undefined) {
      mark = this.#add({ slot, type, element, encode: type && this.types.encoder(type) });
      this.#marks.set(key, mark);
    }
    return mark;
  }

  /** Binds what `derive` makes of a slot's value, which is of the given type. `purpose` tells two uses apart. */
  protected bindDerived(slot: number, purpose: string, type: ValueType, derive: Codec): string {
    const given = this.#values[slot];
    if (this.#writesLiterals) return this.#literal(given === null ? null : derive(given as never), type);
    const key = `${slot} as ${purpose}`;
    let mark = this.#marks.get(key);
    if (mark === undefined) {
      const encode = this.types.encoder(type);
      mark = this.#add({ slot, type, encode: encode ? (value) => encode(derive(value) as never) : derive });
      this.#marks.set(key, mark);
    }
    return mark;
  }

  /** A slot's value for writing into the text. The plan then serves this run alone. */
  protected inline(slot: number): unknown {
    this.#inlined = true;
    return this.#values[slot];
  }

  /**
   * Whether to write the SQL that a rare value in this slot needs. A statement that asks has two forms. The rare one is
   * used for a run in which any such test holds, so it must be right for every value.
   */
  protected isRare(slot: number, test: (value: unknown) => boolean): boolean {
    if (this.#writesLiterals) return test(this.#values[slot]);
    this.#rareTests?.push([slot, test]);
    return this.#rareTests === undefined;
  }

  protected textLiteral(text: string): string {
    return this.types.literal(text, { kind: 'text' });
  }

  protected get writesLiterals(): boolean {
    return this.#writesLiterals;
  }

  /** Runs `render` for SQL that can bind nothing. Each value is written where it would be bound. */
  protected withLiterals(values: readonly unknown[], render: () => string): string {
    const [outside, wasInlined] = [this.#values, this.#inlined];
    [this.#values, this.#writesLiterals] = [values, true];
    try {
      return render();
    } finally {
      [this.#values, this.#writesLiterals, this.#inlined] = [outside, false, wasInlined];
    }
  }

  #literal(given: unknown, type: ValueType | undefined, element?: number): string {
    const value = element === undefined ? given : (given as unknown[]).slice(0, element + 1).at(-1);
    const isTyped = type !== undefined && type.kind !== 'custom';
    const text = this.types.literal(value ?? null, isTyped ? type : { kind: NATURAL_KINDS[typeof value] ?? 'text' });
    // A cast binds tighter than a sign, and two signs would start a comment.
    return text.startsWith('-') ? `(${text})` : text;
  }

  /** Runs `render`, and turns the bindings in its text into placeholders. */
  protected plan(
    operation: Statement['operation'],
    columns: Statement['columns'],
    values: readonly unknown[],
    render: () => string,
  ): Plan {
    this.#values = values;
    try {
      const pieces = render().split(MARK);
      const bindings = this.#number(pieces);
      const parameters = bindings.map((binding) => binding.type);
      const statement = { text: pieces.join(''), operation, parameters, columns, reusable: !this.#inlined };
      return new Plan(statement, bindings, this.#rareForm(statement, render));
    } finally {
      this.#bindings = [];
      this.#marks = new Map();
      this.#values = [];
      this.#inlined = false;
      this.#rareTests = [];
    }
  }

  #rareForm({ operation, columns }: Statement, render: () => string): RareForm | undefined {
    const tests = this.#rareTests;
    if (!tests?.length) return undefined;
    const compile = (values: readonly unknown[]) => {
      this.#rareTests = undefined;
      return this.plan(operation, columns, values, render);
    };
    return { tests, compile };
  }

  #add(binding: Binding): string {
    return `${MARK}${this.#bindings.push(binding) - 1}${MARK}`;
  }

  #number(pieces: string[]): Binding[] {
    const used: Binding[] = [];
    const named = new Map<Binding, string>();
    for (let index = 1; index < pieces.length; index += 2) {
      const binding = this.#bindings[Number(pieces[index])]!;
      const text = named.get(binding) ?? this.placeholder(used.push(binding));
      if (text !== '?') named.set(binding, text);
      pieces[index] = text;
    }
    if (used.length > this.capabilities.maxParameters) {
      throw new UnsupportedError(
        `The statement binds ${used.length} values, and ${this.name} takes ${this.capabilities.maxParameters}. ` +
          'Give long lists to in(), which has no such limit.',
      );
    }
    return used;
  }
}
