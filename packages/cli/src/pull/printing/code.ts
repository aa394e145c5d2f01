import { oneLine, propertyKey, quoted } from '../../source-text.js';

// A model's source as data. It is printed into a file, and also evaluated, to try the model before it is written.

export type Code =
  | null
  | boolean
  | number
  | string
  | Call
  | SqlTemplate
  | ModelThunk
  | FieldReference
  | WithFields
  | Descending
  | Constant
  | Source
  | Thunk
  | Lines
  | readonly Code[]
  | CodeObject;

/** An entry that is `undefined` is left out. */
export interface CodeObject {
  readonly [key: string]: Code | undefined;
}

/** A call of something that the file imports or declares, such as `field.int` or `now`. */
export class Call {
  readonly args: readonly Code[];

  constructor(
    readonly callee: string,
    ...args: readonly Code[]
  ) {
    this.args = args.filter((arg) => !isObject(arg) || entriesOf(arg).length > 0);
  }
}

/** An `sql` template, which has one more text than values. */
export class SqlTemplate {
  constructor(
    readonly texts: readonly string[],
    readonly values: readonly Code[] = [],
  ) {}
}

/** `() => Author` */
export class ModelThunk {
  constructor(readonly name: string) {}
}

/** `f.title`, inside `WithFields`. */
export class FieldReference {
  constructor(readonly name: string) {}
}

/** `(_, f) => body`: an option that names the model's own fields. */
export class WithFields {
  constructor(readonly body: Code) {}
}

/** `expression.desc()` */
export class Descending {
  constructor(readonly body: Code) {}
}

/** A list of members that another file exports. */
export class Constant {
  constructor(
    readonly name: string,
    readonly members: readonly string[],
  ) {}
}

// These three are for schema objects, whose code is only printed.

/** Source as it is. It must hold no text from the database but safe names. */
export class Source {
  constructor(readonly text: string) {}
}

/** `() => body` */
export class Thunk {
  constructor(readonly body: Code) {}
}

/** A string that keeps its line breaks, in a template literal. */
export class Lines {
  constructor(readonly text: string) {}
}

export function isObject(code: Code): code is CodeObject {
  return typeof code === 'object' && code !== null && Object.getPrototypeOf(code) === Object.prototype;
}

export function entriesOf(object: CodeObject): [string, Code][] {
  return Object.entries(object).filter((entry): entry is [string, Code] => entry[1] !== undefined);
}

/** The code and all that is within it. */
export function partsOf(code: Code): Code[] {
  let within: readonly Code[] = [];
  if (code instanceof Call) within = code.args;
  else if (code instanceof SqlTemplate) within = code.values;
  else if (code instanceof WithFields || code instanceof Descending) within = [code.body];
  else if (Array.isArray(code)) within = code;
  else if (isObject(code)) within = entriesOf(code).map(([, value]) => value);
  return [code, ...within.flatMap(partsOf)];
}

const WIDTH = 120;

/**
 * Prints on one line what fits there, and the rest with one entry a line.
 *
 * @param used The length of what stands before it on its line, the indentation included.
 */
export function print(code: Code, indent = '', used = indent.length): string {
  const line = printFlat(code);
  // One more for the comma after it.
  return used + line.length + 1 <= WIDTH && !line.includes('\n') ? line : printBroken(code, indent, used);
}

export function printBroken(code: Code, indent = '', used = indent.length): string {
  const inner = `${indent}  `;
  if (code instanceof WithFields) return arrow(code, printBroken(code.body, indent));
  if (code instanceof Thunk) return `() => ${printBroken(code.body, indent)}`;
  if (code instanceof Call && code.args.length > 0) {
    const head = code.args.slice(0, -1).map((arg) => `${print(arg, indent, used + code.callee.length + 2)}, `);
    return `${code.callee}(${head.join('')}${printBroken(code.args.at(-1)!, indent)})`;
  }
  if (Array.isArray(code)) return `[\n${code.map((item) => `${inner}${print(item, inner)},\n`).join('')}${indent}]`;
  if (!isObject(code)) return printFlat(code);
  const lines = entriesOf(code).map(([key, value]) => {
    const head = `${inner}${propertyKey(key)}: `;
    return `${head}${print(value, inner, head.length)},\n`;
  });
  return lines.length === 0 ? '{}' : `{\n${lines.join('')}${indent}}`;
}

function printFlat(code: Code): string {
  if (typeof code === 'string') return quoted(code);
  if (code instanceof Call) return `${code.callee}(${code.args.map(printFlat).join(', ')})`;
  if (code instanceof ModelThunk) return `() => ${code.name}`;
  if (code instanceof FieldReference) return `f.${code.name}`;
  if (code instanceof WithFields) return arrow(code, printFlat(code.body));
  if (code instanceof Descending) return `${printFlat(code.body)}.desc()`;
  if (code instanceof Constant) return code.name;
  if (code instanceof Source) return code.text;
  if (code instanceof Thunk) return `() => ${printFlat(code.body)}`;
  if (code instanceof Lines) return `\`${code.text.split('\n').map(inTemplate).join('\n')}\``;
  if (code instanceof SqlTemplate) {
    const texts = code.texts.map(inTemplate);
    return `sql\`${texts[0]}${code.values.map((value, at) => `\${${printFlat(value)}}${texts[at + 1]}`).join('')}\``;
  }
  if (Array.isArray(code)) return `[${code.map(printFlat).join(', ')}]`;
  if (!isObject(code)) return String(code);
  const entries = entriesOf(code).map(([key, value]) => `${propertyKey(key)}: ${printFlat(value)}`);
  return entries.length === 0 ? '{}' : `{ ${entries.join(', ')} }`;
}

function inTemplate(text: string): string {
  return oneLine(text.replace(/[\\`]|\$(?=\{)/g, '\\$&'));
}

function arrow({ body }: WithFields, text: string): string {
  return `(_, f) => ${isObject(body) ? `(${text})` : text}`;
}
