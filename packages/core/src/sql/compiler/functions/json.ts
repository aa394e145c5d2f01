import type { JsonValue } from '../../../schema/table.js';
import type { JsonStep, ParameterNode } from '../../nodes.js';
import type { FunctionWriter, Spelling } from './spelling.js';

export type JsonContainer = 'object' | 'array';

/** An engine's words for JSON. Every string here is SQL, and a `json` is SQL's NULL where there is no value. */
export interface JsonSyntax {
  /** It may take a value that is no list for a list of one. */
  at(json: string, path: readonly JsonStep[]): string;
  /** A condition. */
  is(json: string, container: JsonContainer): string;
  empty(container: JsonContainer): string;
  /** Sets a member of an object or an item of a list. An index past the end adds an item. */
  put(container: string, step: JsonStep, json: string): string;
  /** Its parents are there, and of the right types. */
  remove(json: string, path: readonly JsonStep[]): string;
  /** Gives `use` a short name for a value, so that a chain of edits does not repeat each one before it. */
  once?(json: string, use: (name: string) => string): string;
}

/** The words with which an engine that lacks PostgreSQL's `@>` searches JSON. Each gives a condition. */
export interface JsonSearch extends Pick<JsonSyntax, 'at' | 'is'> {
  /** Some item of a list meets the test. `depth` differs between nested uses. */
  some(list: string, depth: number, test: (item: string) => string): string;
  /** The second is a scalar. */
  equals(json: string, scalar: string): string;
}

const containerFor = (step: JsonStep): JsonContainer => (typeof step === 'number' ? 'array' : 'object');

/** A condition's truth as a value that is NULL only where the subject is. */
export function unlessNull(subject: string, condition: string): string {
  return `CASE WHEN ${subject} IS NULL THEN NULL WHEN ${condition} THEN 1 ELSE 0 END`;
}

/** `setAt` and `removeAt`. */
export function jsonEdits(syntaxFor: (sql: FunctionWriter) => JsonSyntax): Record<'setAt' | 'removeAt', Spelling> {
  const edit =
    (spell: (syntax: JsonSyntax, root: string, path: readonly JsonStep[], value: string) => string): Spelling =>
    (call, sql) => {
      const syntax = syntaxFor(sql);
      const [root = '', value = ''] = sql.args(call);
      const use = (name: string) => spell(syntax, name, call.options.path!, value);
      return syntax.once && call.args[0]!.kind === 'call' && !sql.isStored ? syntax.once(root, use) : use(root);
    };
  const fits = ({ at, is }: JsonSyntax, root: string, path: readonly JsonStep[], depth: number) =>
    is(at(root, path.slice(0, depth)), containerFor(path[depth]!));
  return {
    setAt: edit((syntax, root, path, value) =>
      path.reduceRight<string>((inner, step, depth) => {
        const tests = path.flatMap((each, at) =>
          at === depth || (at < depth && each === 0) ? fits(syntax, root, path, at) : [],
        );
        const parent = syntax.at(root, path.slice(0, depth));
        const container = `CASE WHEN ${tests.join(' AND ')} THEN ${parent} ELSE ${syntax.empty(containerFor(step))} END`;
        return syntax.put(container, step, inner);
      }, value),
    ),
    removeAt: edit((syntax, root, path) => {
      const tests = path.map((_, depth) => fits(syntax, root, path, depth));
      return `CASE WHEN ${tests.join(' AND ')} THEN ${syntax.remove(root, path)} ELSE ${root} END`;
    }),
  };
}

/** `containsJson` by PostgreSQL's rules: the same structure, with at least these members and items. */
export function jsonContainment(searchFor: (sql: FunctionWriter) => JsonSearch): Spelling {
  return ({ args, options }, sql) => {
    const { at, is, some, equals } = searchFor(sql);
    const { slot, type } = args[1] as ParameterNode;
    const scalarAt = (place: readonly JsonStep[]) =>
      sql.derived(slot, `scalar ${JSON.stringify(place)}`, type!, (text: string) =>
        JSON.stringify(place.reduce((part, step) => part[step], JSON.parse(text))),
      );
    const contains = (root: string, path: readonly JsonStep[], shape: JsonValue, place: JsonStep[]): string => {
      const json = at(root, path);
      if (shape === null) return equals(json, scalarAt(place));
      const tests = Array.isArray(shape)
        ? shape.map((item, index) => some(json, place.length, (each) => contains(each, [], item, [...place, index])))
        : Object.entries(shape).map(([key, member]) => contains(root, [...path, key], member, [...place, key]));
      return [is(json, Array.isArray(shape) ? 'array' : 'object'), ...tests].join(' AND ');
    };
    const document = sql.value(args[0]!);
    const shape = options.shape ?? null;
    const whole = contains(document, [], shape, []);
    if (shape !== null) return unlessNull(document, whole);
    // At the top, a list also contains each of its scalars.
    const listed = `${is(document, 'array')} AND ${some(document, 0, (item) => equals(item, scalarAt([])))}`;
    return unlessNull(document, `(${whole}) OR (${listed})`);
  };
}
