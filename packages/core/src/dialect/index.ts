export * from '../ddl/index.js';
export {
  ConnectionError,
  DatabaseError,
  MigrationError,
  RerioError,
  TimeoutError,
  TransactionError,
  UnsupportedError,
} from '../errors.js';
export { exactInstantOf, finerInstant } from '../field/exact-instant.js';
export { applyChange, applyChanges } from '../schema/apply-change.js';
export type { SchemaChange } from '../schema/change.js';
export type * from '../schema/column-type.js';
export { forDialect, isIntegerType, isTextType } from '../schema/column-type.js';
export { constraintName } from '../schema/names.js';
export { sameData } from '../schema/same-data.js';
export {
  findColumn,
  referencesTo,
  type Schema,
  schemaOf,
  splitTableName,
  tableKey,
  tableLabel,
} from '../schema/schema.js';
export type * from '../schema/table.js';
export { nameOfTable } from '../schema/table.js';
export { isStoredAsJson, jsonPathText, paddedCapacity } from '../sql/compiler/helpers.js';
export { ignoringCase, likeSyntax, type PatternSyntax, toPattern } from '../sql/compiler/patterns.js';
export { Plan } from '../sql/compiler/plan.js';
export { SqlCompiler } from '../sql/compiler/sql-compiler.js';
export type * from '../sql/nodes.js';
export { isCondition, readsTable, someNode } from '../sql/nodes.js';
export type * from './capabilities.js';
export type * from './catalog.js';
export { commonDecoder, declaredType, elementType, jsonArrayWriter } from './codecs/common.js';
export { decimalReader, numberLiteral } from './codecs/decimal.js';
export {
  narrowInteger,
  readBytes,
  readUuid,
  toBuffer,
  unreadable,
  uuidWriter,
} from './codecs/scalars.js';
export { readSingle } from './codecs/single.js';
export { epochDay, formatInstant, parseInstant, readDate, readInstant, readTime } from './codecs/temporal.js';
export { durationOption } from './connecting/duration.js';
export { loadDriver } from './connecting/load-driver.js';
export { networkFailure, tlsFailure } from './connecting/network-failure.js';
export {
  checkOptionNames,
  type PoolOptions,
  resolvePool,
  type ServerOptions,
  wholeOption,
} from './connecting/options.js';
export { resolveServerSettings, type ServerKind, type ServerSettings } from './connecting/server-settings.js';
export { resolveTls, type TlsOptions, type UrlTls, urlChoice, urlTls } from './connecting/tls.js';
export type * from './dialect.js';
export type * from './driver.js';
export { lazySchemaTools } from './lazy-schema-tools.js';
export type * from './schema-tools.js';
export { StatementCache } from './statement-cache.js';
export type * from './type-mapping.js';
