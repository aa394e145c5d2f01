import type { Dependency, ObjectName, SchemaObject } from '@rerio/core/tooling';
import {
  isRecord,
  list,
  misshapen,
  name,
  object,
  optional,
  type Parsers,
  record,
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

const definition = object({
  ...identity,
  uses: optional(list(dependency)),
  members: optional(members),
  version: optional(name),
  create: optional(perDialect),
  drop: optional(perDialect),
} satisfies Parsers<SchemaObject>);

export const schemaObject: ValueParser = (value, path) => {
  const parsed = definition(value, path) as SchemaObject;
  if (parsed.members && parsed.kind !== 'enum') misshapen(path, 'has members, which only an enum takes');
  if (parsed.create === undefined && !parsed.members && parsed.kind !== 'extension') {
    misshapen(path, `needs ${parsed.kind === 'enum' ? '`members` or ' : ''}\`create\``);
  }
  return parsed;
};
