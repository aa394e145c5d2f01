import type { Dependency, ObjectName, SchemaObject, ViewDefinition } from '@rerio/core/tooling';
import {
  isRecord,
  json,
  list,
  misshapen,
  name,
  object,
  optional,
  type Parsers,
  record,
  simple,
  stringOr,
  text,
  type ValueParser,
} from './value-parsers.js';

export const perDialect = stringOr(text, record(text));
export const tableName = stringOr(name, object({ schema: name, name }));
export const members = list(text);

const identity = {
  kind: name,
  schema: optional(name),
  name,
  on: optional(tableName),
  signature: optional(text),
} satisfies Parsers<ObjectName>;

export const objectName = object(identity);

const tableUse = object({ table: tableName, columns: optional(list(name)) } satisfies Parsers<
  Exclude<Dependency, ObjectName>
>);
const dependency: ValueParser = (value, path) =>
  (isRecord(value) && 'table' in value ? tableUse : objectName)(value, path);

const selects = list(simple('a SELECT', (value) => isRecord(value) && value.kind === 'select'));

/** @param index Parses one of a materialised view's. */
export function schemaObjectParser(index: ValueParser): ValueParser {
  const definition = object({
    columns: list(name),
    selects: (value, path) => json(selects(value, path), path),
    indexes: optional(list(index)),
  } satisfies Parsers<ViewDefinition>);
  const whole = object({
    ...identity,
    uses: optional(list(dependency)),
    members: optional(members),
    version: optional(name),
    definition: optional(definition),
    create: optional(perDialect),
    drop: optional(perDialect),
  } satisfies Parsers<SchemaObject>);
  return (value, path) => checked(whole(value, path) as SchemaObject, path);
}

function checked(parsed: SchemaObject, path: string): SchemaObject {
  const { kind, create, definition } = parsed;
  if (parsed.members && kind !== 'enum') misshapen(path, 'has members, which only an enum takes');
  if (definition && (create !== undefined || (kind !== 'view' && kind !== 'materialized view')))
    misshapen(path, 'has a definition, which only a view with no `create` takes');
  if (create === undefined && !parsed.members && !definition && kind !== 'extension') {
    misshapen(path, `needs ${kind === 'enum' ? '`members` or ' : ''}\`create\``);
  }
  return parsed;
}
