const TOKEN = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`|\/\*.*?\*\/|(?:--\s|#)[^\n]*|\w+|\S/gs;
const COMMENT = /^(?:\/\*|--|#)/;
/** Brackets after these words hold a list or a clause, not the arguments of a function. */
const NOT_FUNCTIONS = new Set('in values value row against enum set and or not where on by as from'.split(' '));

/**
 * Follows the user's own SQL, to tell where a placeholder stands. Some places take only a bare one, such as those after
 * LIMIT and ESCAPE, so its type can be stated only where any expression is sure to be allowed.
 */
export class TemplatePosition {
  #last = '';
  /** For each open bracket, whether it holds a function's arguments. */
  readonly #brackets: boolean[] = [];

  pass(text: string): void {
    for (const [token] of text.matchAll(TOKEN)) {
      if (COMMENT.test(token)) continue;
      if (token === '(') this.#brackets.push(/^\w/.test(this.#last) && !NOT_FUNCTIONS.has(this.#last));
      else if (token === ')') this.#brackets.pop();
      else if (this.#brackets.length > 0 && /^select$/i.test(token)) this.#brackets[this.#brackets.length - 1] = false;
      this.#last = token.toLowerCase();
    }
  }

  /** The value that a CASE gives. */
  get isBranch(): boolean {
    return this.#last === 'then' || this.#last === 'else';
  }

  /** A function's argument, or the start of the whole expression. */
  get isArgument(): boolean {
    return this.#last === '' || ((this.#last === '(' || this.#last === ',') && this.#brackets.at(-1) === true);
  }
}
