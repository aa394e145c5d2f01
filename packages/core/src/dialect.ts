export * from './ddl/index.js';
export type * from './dialect/catalog.js';
export { commonDecoder, declaredType, elementType, jsonArrayWriter } from './dialect/codecs/common.js';
export { decimalReader } from './dialect/codecs/decimal.js';
export {
  narrowInteger,
  readBytes,
  readSingle,
  readUuid,
  toBuffer,
  unreadable,
  uuidWriter,
} from './dialect/codecs/scalars.js';
export { epochDay, formatInstant, parseInstant, readDate, readInstant, readTime } from './dialect/codecs/temporal.js';
export { durationOption } from './dialect/connecting/duration.js';
export { loadDriver } from './dialect/connecting/load-driver.js';
export { networkFailure, tlsFailure } from './dialect/connecting/network-failure.js';
export {
  checkOptionNames,
  type PoolOptions,
  resolvePool,
  type ServerOptions,
  wholeOption,
} from './dialect/connecting/options.js';
export { resolveServerSettings, type ServerKind, type ServerSettings } from './dialect/connecting/server-settings.js';
export { resolveTls, type TlsOptions, type UrlTls, urlChoice, urlTls } from './dialect/connecting/tls.js';
export { defineTypeMapping, type KindMappings } from './dialect/define-type-mapping.js';
export type * from './dialect/dialect.js';
export type * from './dialect/driver.js';
export { lazySchemaTools } from './dialect/lazy-schema-tools.js';
export type * from './dialect/schema-tools.js';
export { StatementCache } from './dialect/statement-cache.js';
export {
  ConnectionError,
  DatabaseError,
  MigrationError,
  RerioError,
  TimeoutError,
  TransactionError,
  UnsupportedError,
} from './errors.js';
export { exactInstantOf, finerInstant } from './field/exact-instant.js';
export { applyChange, applyChanges } from './schema/apply-change.js';
export {
  type DatabaseChange,
  isObjectChange,
  isSchemaChange,
  type ObjectChange,
  type SchemaChange,
  type TableOptionsChange,
} from './schema/change.js';
export type * from './schema/column-type.js';
export { forDialect, isIntegerType, isTextType, scaleOf } from './schema/column-type.js';
export { applyDatabaseChanges, EMPTY_DATABASE } from './schema/database-draft.js';
export { columnsInIndex, isFor, keysOf } from './schema/index-columns.js';
export { constraintName } from './schema/names.js';
export {
  type DatabaseSchema,
  type Dependency,
  enumKey,
  enumObject,
  holdsData,
  nameOfObject,
  type ObjectName,
  objectKey,
  objectLabel,
  objectsOf,
  type SchemaObject,
} from './schema/object.js';
export { sameData } from './schema/same-data.js';
export {
  findColumn,
  referencesTo,
  type Schema,
  schemaOf,
  splitTableName,
  tableKey,
  tableLabel,
} from './schema/schema.js';
export type * from './schema/table.js';
export { nameOfTable } from './schema/table.js';
export type * from './sql/calls.js';
export { SECONDS_IN } from './sql/calls.js';
export type * from './sql/capabilities.js';
export { INTEGER_RANGE, parsePattern, parseWith, uuidGroups } from './sql/compiler/functions/casts.js';
export {
  type JsonContainer,
  type JsonSearch,
  type JsonSyntax,
  jsonContainment,
  jsonEdits,
  unlessNull,
} from './sql/compiler/functions/json.js';
export {
  type FunctionSpellings,
  type FunctionWriter,
  fromArguments,
  named,
  type Spelling,
} from './sql/compiler/functions/spelling.js';
export { STANDARD_FUNCTIONS, sliceWith } from './sql/compiler/functions/standard.js';
export { type OffsetLookup, zoneOffset } from './sql/compiler/functions/zone-offset.js';
export { hasOwnCollation, isStoredAsJson, jsonPathText, paddedCapacity } from './sql/compiler/helpers.js';
export { ignoringCase, likeSyntax, type PatternSyntax, toPattern } from './sql/compiler/patterns.js';
export { Plan } from './sql/compiler/plan.js';
export { SqlCompiler } from './sql/compiler/sql-compiler.js';
export type * from './sql/nodes.js';
export { isCondition, ownNodes, readsOutside, readsTable, someNode } from './sql/nodes.js';
export type { Statement } from './sql/statement.js';
export type * from './sql/type-mapping.js';
export { fixedOffset } from './sql/zones/zone-name.js';
export { numberLiteral } from './util/number-literal.js';
export { withResolvers } from './util/promises.js';
