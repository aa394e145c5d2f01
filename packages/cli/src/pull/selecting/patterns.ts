import { tableLabel } from '@rerio/core/tooling';

export interface Named {
  readonly name: string;
  readonly schema?: string;
}

/** Tests for `name` or `schema.name`, in any letter case. `*` stands for any characters. */
export function matcher(patterns: readonly string[]): (thing: Named) => boolean {
  const expressions = patterns.map((pattern) => {
    const literals = pattern.split(/\*+/).map((literal) => literal.replace(/[\\^$.+?()[\]{}|]/g, '\\$&'));
    return new RegExp(`^${literals.join('.*')}$`, 'is');
  });
  return ({ name, schema }) => {
    const label = schema === undefined ? name : tableLabel({ schema, name });
    return expressions.some((expression) => expression.test(name) || expression.test(label));
  };
}

/** Tests for the schemas that patterns cover whole: `auth.*`, or `auth` where no table has that name. */
export function schemaMatcher(patterns: readonly string[], tables: readonly Named[]): (schema?: string) => boolean {
  const names = patterns.flatMap((pattern) => {
    if (/\.\*+$/.test(pattern)) return pattern.replace(/\.\*+$/, '');
    return pattern.includes('*') || tables.some(matcher([pattern])) ? [] : pattern;
  });
  const matches = matcher(names);
  return (name) => name !== undefined && matches({ name });
}
