import { type Driver, lazySchemaTools, type SchemaTools } from '@rerio/core/dialect';
import type { MysqlParts } from './ddl/column-writer.js';

export function schemaTools(parts: MysqlParts & { readonly driver: Driver }): SchemaTools {
  return lazySchemaTools(false, async () => (await import('./ddl/tools.js')).mysqlTools(parts));
}
