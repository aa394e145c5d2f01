import type { PerDialect } from '../../schema/column-type.js';
import type { SqlFile } from './sql-file.js';

/** An extension or another schema object. List it in `models`, beside the models. */
export interface SchemaObjectDefinition {
  readonly '~schemaObject': true;
  readonly kind: string;
  readonly name: string;
  readonly schema: string | undefined;
}

export interface ExtensionOptions {
  /** The schema that gets its types and functions. */
  readonly schema?: string;
  /** By default, the server's own choice. */
  readonly version?: string;
}

type AnyModel = abstract new (...args: never) => object;
type TableName = string | { readonly schema: string; readonly name: string };

/** A model, a field such as `Book.TITLE`, or a schema object; or the name of an object or a table that has no such value. */
type Used =
  | AnyModel
  | { readonly name: string; readonly column: string }
  | SchemaObjectDefinition
  | Pick<SchemaObjectOptions, 'kind' | 'name' | 'schema' | 'signature'>
  | { readonly table: TableName; readonly columns?: readonly string[] };

export interface SchemaObjectOptions {
  /** As SQL calls it, in lower case. `drop` is derived for those listed here. */
  readonly kind:
    | 'function'
    | 'procedure'
    | 'trigger'
    | 'policy'
    | 'view'
    | 'materialized view'
    | 'sequence'
    | 'domain'
    | 'type'
    | 'enum'
    | 'collation'
    | 'schema'
    | (string & {});
  readonly name: string;
  readonly schema?: string;
  /** The types of a function's arguments, such as `'integer, text'`, which tell overloads apart. */
  readonly signature?: string;
  /** The model or view that a trigger or a policy belongs to. */
  readonly on?: (() => AnyModel | SchemaObjectDefinition | TableName) | TableName;
  /** What must exist first. The object is dropped and made again where it is in the way of a change to these. */
  readonly uses?: () => readonly Used[];
  /** One or more statements: for all dialects, or for each by its name. A dialect with no text skips the object. */
  readonly create?: PerDialect<string | SqlFile>;
  readonly drop?: PerDialect<string | SqlFile>;
  /** Of an `enum`, in place of `create`. */
  readonly members?: readonly string[];
}
