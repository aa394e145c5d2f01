import { checkNames } from '../../field/field-spec.js';
import { badOption, withoutUndefined } from '../../field/kinds/kind.js';
import { isText } from '../../field/option-values.js';
import type { PerDialect } from '../../schema/column-type.js';
import { type Dependency, nameOfObject, type ObjectName, objectKey, type SchemaObject } from '../../schema/object.js';
import { tableKey } from '../../schema/schema.js';
import { nameOfTable, type TableName } from '../../schema/table.js';
import { describeValue } from '../../util/describe-value.js';
import { isPlainObject } from '../../util/objects.js';
import { blaming } from '../definition/definition.js';
import { ownerOfReference } from '../definition/field-refs.js';
import { isModelClass, metaOf } from '../meta-of.js';
import { type DeclaredObject, isDeclaredObject, OPTIONS } from './declared-object.js';
import { isSqlFile, textOf } from './sql-file.js';

type Meet = (other: DeclaredObject) => void;

/**
 * A declared object as plain data. This calls its thunks and reads its files.
 * @param meet Is told of each other object that it needs.
 */
export function resolveObject(declared: DeclaredObject, meet: Meet): SchemaObject {
  const { uses, create, drop, members, version } = declared[OPTIONS];
  const name = nameOf(declared, meet);
  return blaming(labelOf(declared), () => {
    const used = uses === undefined ? [] : dependenciesOf((uses as () => unknown)(), meet);
    if (used.some((one) => 'kind' in one && objectKey(one) === objectKey(name))) badOption('it uses itself');
    return {
      ...name,
      ...withoutUndefined({
        uses: used.length > 0 ? used : undefined,
        create: sqlOf(create),
        drop: sqlOf(drop),
        members,
        version,
      }),
    };
  });
}

const labelOf = ({ kind, name }: DeclaredObject) => `${kind} ${name}`;

function nameOf(declared: DeclaredObject, meet: Meet): ObjectName {
  const { on, signature } = declared[OPTIONS];
  const owner = () => ownerOf(typeof on === 'function' ? on() : on, meet);
  return nameOfObject({
    ...declared,
    on: on === undefined ? undefined : blaming(labelOf(declared), owner),
    signature: signature as string | undefined,
  });
}

function ownerOf(given: unknown, meet: Meet): TableName {
  if (isModelClass(given)) return nameOfTable(metaOf(given).concrete().tableNode);
  if (isDeclaredObject(given)) {
    meet(given);
    return nameOfTable(given);
  }
  if (isTableName(given)) return given;
  return badOption(`on must give a model or a view, and gave ${describeValue(given)}. Check its import`);
}

function isTableName(given: unknown): given is TableName {
  if (!isPlainObject(given)) return isText(given);
  return Object.keys(given).length === 2 && isText(given.schema) && isText(given.name);
}

/** In the given order, each once. The fields of one table become one entry. */
function dependenciesOf(list: unknown, meet: Meet): Dependency[] {
  if (!Array.isArray(list)) return badOption(`uses must give a list, and gave ${describeValue(list)}`);
  const found = new Map<string, Dependency>();
  for (const one of list.map((item) => dependencyOf(item, meet))) {
    const key = 'table' in one ? `table ${tableKey(one.table)}` : objectKey(one);
    const known = found.get(key);
    if (known && 'table' in known && 'table' in one) {
      const columns = known.columns && one.columns && [...new Set([...known.columns, ...one.columns])];
      found.set(key, { table: one.table, ...(columns && { columns }) });
    } else found.set(key, one);
  }
  return [...found.values()];
}

function dependencyOf(item: unknown, meet: Meet): Dependency {
  if (isModelClass(item)) return { table: ownerOf(item, meet) };
  if (isDeclaredObject(item)) {
    meet(item);
    return nameOf(item, meet);
  }
  const owner = ownerOfReference(item);
  if (owner) {
    const { layout, tableNode } = owner.concrete();
    const names = layout.storedNames((item as { name: string }).name, 'uses');
    return { table: nameOfTable(tableNode), columns: names.map((name) => layout.columns.get(name)!) };
  }
  if (isPlainObject(item) && isTableName(item.table)) {
    checkNames(item, ['table', 'columns']);
    const { table, columns } = item;
    if (columns === undefined) return { table };
    if (Array.isArray(columns) && columns.every(isText)) return { table, columns };
  } else if (isPlainObject(item) && isText(item.kind) && isText(item.name)) {
    checkNames(item, ['kind', 'name', 'schema', 'on', 'signature']);
    const { schema = '', signature = '', on } = item;
    if (typeof schema === 'string' && typeof signature === 'string' && (on === undefined || isTableName(on)))
      return nameOfObject({ ...(item as unknown as ObjectName), kind: item.kind.toLowerCase() });
  }
  return badOption(
    `uses takes models, fields and schema objects, and was given ${describeValue(item)}. Check its import`,
  );
}

function sqlOf(given: unknown): PerDialect<string> | undefined {
  if (given === undefined) return undefined;
  if (typeof given === 'string' || isSqlFile(given)) return textOf(given);
  return Object.fromEntries(Object.entries(given as object).map(([dialect, text]) => [dialect, textOf(text)]));
}
