import {
  type Dependency,
  forDialect,
  isWord,
  type ObjectDifference,
  type ObjectName,
  objectDifference,
  type Query,
  type SchemaObject,
  sameTokens,
  significant,
  splitTableName,
  type TableName,
  tokenize,
} from '@rerio/core/dialect';
import { SYNTAX } from '../syntax.js';
import { otherSchema } from './catalog-queries.js';
import { splitBatches } from './script.js';
import type { MssqlWriter } from './writer.js';

/** By the letters of sys.objects. */
const KINDS: Readonly<Record<string, string>> = {
  V: 'view',
  P: 'procedure',
  FN: 'function',
  IF: 'function',
  TF: 'function',
  TR: 'trigger',
  SO: 'sequence',
  SN: 'synonym',
};

const digits = (column: string) => `CAST(q.${column} AS nvarchar(40))`;
const OWN_NAME = "QUOTENAME(SCHEMA_NAME(o.schema_id)) + N'.' + QUOTENAME(o.name)";
/** The server keeps the text of a module, and only the properties of the others. */
const DEFINITION = `CASE o.type
  WHEN 'SO' THEN CONCAT(N'CREATE SEQUENCE ', ${OWN_NAME}, N' AS ', TYPE_NAME(q.system_type_id),
    CASE WHEN q.system_type_id IN (106, 108) THEN CONCAT(N'(', q.precision, N')') END,
    N' START WITH ', ${digits('start_value')}, N' INCREMENT BY ', ${digits('increment')},
    N' MINVALUE ', ${digits('minimum_value')}, N' MAXVALUE ', ${digits('maximum_value')},
    CASE q.is_cycling WHEN 1 THEN N' CYCLE' END,
    CASE q.is_cached WHEN 0 THEN N' NO CACHE' ELSE N' CACHE ' + ${digits('cache_size')} END)
  WHEN 'SN' THEN CONCAT(N'CREATE SYNONYM ', ${OWN_NAME}, N' FOR ', y.base_object_name)
  ELSE m.definition END`;

const OBJECTS = `SELECT o.object_id, RTRIM(o.type), ${otherSchema('o.object_id')}, o.name, o.parent_object_id, ${DEFINITION}
  FROM sys.objects AS o LEFT JOIN sys.sql_modules AS m ON m.object_id = o.object_id
  LEFT JOIN sys.sequences AS q ON q.object_id = o.object_id LEFT JOIN sys.synonyms AS y ON y.object_id = o.object_id
  WHERE o.is_ms_shipped = 0 AND o.type IN ('U', ${Object.keys(KINDS).map((type) => `'${type}'`)})
  AND NOT EXISTS (SELECT 1 FROM sys.extended_properties AS p
    WHERE p.class = 1 AND p.major_id = o.object_id AND p.name = N'microsoft_database_tools_support')`;
const USES = `SELECT DISTINCT referencing_id, referenced_id FROM sys.sql_expression_dependencies
  WHERE referencing_class = 1 AND referenced_class = 1 AND referenced_id IS NOT NULL`;

type ObjectRow = [id: number, type: string, schema: string | null, name: string, parent: number, text: string | null];

/** An encrypted module has no text, and so comes with no `create`. */
export async function readObjects(query: Query, writer: MssqlWriter, schemas?: readonly string[]) {
  const rows = (await query(`${OBJECTS} ORDER BY o.create_date, o.name`)) as ObjectRow[];
  const byId = new Map(rows.map((row) => [row[0], row]));
  const uses = new Map<number, number[]>();
  for (const [user, used] of (await query(USES)) as [number, number][]) {
    if (user !== used) uses.set(user, [...(uses.get(user) ?? []), used]);
  }
  const current = schemas && ((await query('SELECT SCHEMA_NAME()'))[0]![0] as string);
  const tableName = ([, , schema, name]: ObjectRow): TableName => (schema === null ? name : { schema, name });
  const nameOf = (row: ObjectRow): ObjectName => ({ kind: KINDS[row[1]]!, ...splitTableName(tableName(row)) });
  return rows
    .filter(([, type, schema]) => type !== 'U' && (!schemas || schemas.includes(schema ?? current!)))
    .map((row): SchemaObject => {
      const [id, , , , parent, text] = row;
      const owner = byId.get(parent);
      const used = (uses.get(id) ?? []).flatMap((other): Dependency[] => {
        const found = other === parent ? undefined : byId.get(other);
        return found ? [found[1] === 'U' ? { table: tableName(found) } : nameOf(found)] : [];
      });
      return {
        ...nameOf(row),
        ...(owner && { on: tableName(owner) }),
        ...(used.length > 0 && { uses: used }),
        ...(text !== null && { create: { [writer.dialect]: text.trim() } }),
      };
    });
}

/** Modules are compared by their text. Of sequences and synonyms, it only sees whether they exist. */
export async function compareObjects(query: Query, writer: MssqlWriter, objects: readonly SchemaObject[]) {
  const differences: ObjectDifference[] = [];
  for (const object of objects.filter(isListed)) {
    const id = writer.objectId(ownName(object));
    const [[exists, text] = []] = await query(`SELECT ${id}, OBJECT_DEFINITION(${id})`);
    const batches = splitBatches(forDialect(object.create, writer.dialect) ?? '');
    const isSame = (batch: string) => sameTokens(asStored(batch), asStored(text as string), SYNTAX);
    if (exists === null) differences.push(objectDifference(object, 'missing'));
    else if (text !== null && !batches.some(isSame)) differences.push(objectDifference(object, 'different'));
  }
  return differences;
}

/** Whether sys.objects lists its kind. */
export function isListed({ kind }: ObjectName): boolean {
  return Object.values(KINDS).includes(kind);
}

/** A trigger is in the schema of its table. */
export function ownName({ name, schema, on }: ObjectName): TableName {
  const own = schema ?? (on === undefined ? undefined : splitTableName(on).schema);
  return own === undefined ? name : { schema: own, name };
}

/** The server keeps `CREATE OR ALTER` as `CREATE`. */
function asStored(sql: string): string {
  const code = significant(tokenize(sql, SYNTAX)).filter(({ text }) => text !== ';');
  if (isWord(code[1], 'OR')) code.splice(1, 2);
  return code.map(({ text }) => text).join(' ');
}
