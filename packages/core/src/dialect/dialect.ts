import type { SqlCompiler } from '../sql/compiler/sql-compiler.js';
import type { TypeMapping } from '../sql/type-mapping.js';
import type { Driver } from './driver.js';
import type { SchemaTools } from './schema-tools.js';

/** All that is particular to one engine. Making one opens no connection. */
export interface Dialect {
  /** The key of this dialect in per-dialect settings and migration files. */
  readonly name: string;
  readonly types: TypeMapping;
  readonly compiler: SqlCompiler;
  /** Servers of this dialect differ in what they can do, so queries wait for `Connection.compiler`. */
  readonly variesByServer?: boolean;
  readonly driver: Driver;
  /** DDL, introspection and the migration lock. */
  readonly schema: SchemaTools;
}
