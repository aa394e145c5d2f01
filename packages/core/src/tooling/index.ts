export { failureOf } from '../database/failures.js';
export { type PinOptions, pinConnection } from '../database/pin-connection.js';
export { literalValue } from '../ddl/literal-value.js';
export { readExpression } from '../ddl/live-sql.js';
export type * from '../dialect/catalog.js';
export type * from '../dialect/schema-tools.js';
export { constantName, implicitReverseName, RESERVED_NAMES } from '../model/definition/names.js';
export { linkTableName } from '../model/relations/declared-relations.js';
export { applyChange, applyChanges } from '../schema/apply-change.js';
export type { SchemaChange } from '../schema/change.js';
export { type ColumnType, forDialect, isIntegerType, isTextType } from '../schema/column-type.js';
export { describeChange } from '../schema/describe-change.js';
export { constraintName, snakeCase } from '../schema/names.js';
export { sameData } from '../schema/same-data.js';
export { referencesTo, type Schema, schemaOf, splitTableName, tableKey, tableLabel } from '../schema/schema.js';
export { columnsInSql } from '../schema/schema-sql.js';
export {
  type Column,
  type ForeignKeyConstraint,
  type Literal,
  nameOfTable,
  type SchemaSql,
  type Table,
  type TableName,
} from '../schema/table.js';
export { describeModels } from './describe-models.js';
export type * from './model-description.js';
