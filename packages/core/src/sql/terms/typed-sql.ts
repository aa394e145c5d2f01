import { ModelDefinitionError, QueryDefinitionError } from '../../errors.js';
import { FieldSpec } from '../../field/field-spec.js';
import type { PerDialect } from '../../schema/column-type.js';
import { defer, makeTerm, type Term } from './term.js';
import type { SourceField } from './term-details.js';

const AS_IT_IS = ['', ''];

/** What a `field.*` call says of values that belong to no model. */
export function looseField(spec: unknown, modelName: string, name: string): SourceField {
  if (!(spec instanceof FieldSpec) || spec.role !== 'stored')
    throw new QueryDefinitionError(`${modelName}.${name} needs a stored field, such as field.float().`);
  try {
    spec.checkOptionNames();
    const kind = spec.makeKind!(`${modelName}.${name}`);
    const sqlType = spec.options.type as PerDialect<string> | undefined;
    return { modelName, name, kind, type: sqlType === undefined ? kind.type : { ...kind.type, sqlType } };
  } catch (error) {
    if (!(error instanceof ModelDefinitionError)) throw error;
    throw new QueryDefinitionError(`${modelName}.${name}: ${error.message.replace(/\.?$/, '.')}`);
  }
}

/** The user's own SQL, whose values are those of a field: read, compared and sorted as such. */
export function typedSql(term: Term, field: SourceField): Term {
  if (term.deferred) return defer([term], ([settled]) => typedSql(settled!, field));
  return makeTerm('template', AS_IT_IS, [term], field.type, field);
}
