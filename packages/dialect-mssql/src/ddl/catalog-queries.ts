import type { Query, TableFilter } from '@rerio/core/dialect';
import { COMMENT } from './catalog-edits.js';
import type { MssqlWriter } from './writer.js';

/** A query's columns by name, each as its SQL. Every query starts from `o`, a row of sys.objects. */
type Columns = Readonly<Record<string, string>>;

const comment = (column: string) =>
  `(SELECT CAST(p.value AS nvarchar(4000)) FROM sys.extended_properties AS p
    WHERE p.class = 1 AND p.major_id = o.object_id AND p.minor_id = ${column} AND p.name = ${COMMENT})`;
const flag = (condition: string) => `CAST(CASE WHEN ${condition} THEN 1 ELSE 0 END AS bit)`;
export const otherSchema = (object: string) => `NULLIF(OBJECT_SCHEMA_NAME(${object}), SCHEMA_NAME())`;

export interface TableRow {
  readonly id: number;
  /** Null for the connection's own. */
  readonly schema: string | null;
  readonly name: string;
  readonly isView: boolean;
  readonly comment: string | null;
}

export interface ColumnRow {
  readonly id: number;
  readonly name: string;
  readonly type: string;
  /** In bytes, or -1 for `max`. */
  readonly length: number;
  readonly precision: number;
  readonly scale: number;
  readonly nullable: boolean;
  readonly isIdentity: boolean;
  /** One of the two columns of a temporal table's period. */
  readonly isPeriod: boolean;
  /** Null where it is the database's. */
  readonly collation: string | null;
  readonly default: string | null;
  readonly computed: string | null;
  readonly comment: string | null;
  /** It is computed, and not persisted. */
  readonly isVirtual: boolean;
}

/** One column of an index. */
export interface IndexRow {
  readonly id: number;
  readonly name: string;
  readonly type: string;
  readonly isKey: boolean;
  readonly unique: boolean;
  readonly isDisabled: boolean;
  readonly isNamedByServer: boolean;
  readonly filter: string | null;
  readonly column: string;
  readonly descending: boolean;
  readonly isIncluded: boolean;
}

/** One column of a foreign key. */
export interface ForeignKeyRow {
  readonly id: number;
  readonly name: string;
  readonly column: string;
  readonly targetSchema: string | null;
  readonly target: string;
  readonly targetColumn: string;
  readonly onDelete: string;
  readonly onUpdate: string;
  readonly isDisabled: boolean;
}

export interface CheckRow {
  readonly id: number;
  readonly name: string;
  /** Null for a user who may not view definitions. */
  readonly definition: string | null;
  readonly isDisabled: boolean;
}

export interface CatalogRows {
  readonly tables: TableRow[];
  readonly columns: ColumnRow[];
  readonly indexes: IndexRow[];
  readonly foreignKeys: ForeignKeyRow[];
  readonly checks: CheckRow[];
  readonly triggers: { readonly id: number; readonly name: string }[];
}

function scopeOf(writer: MssqlWriter, { tables, schemas }: TableFilter): string {
  const among = (item: string, values: string[]) => `${item} IN (${values.join(', ') || 'NULL'})`;
  const conditions = ["o.type IN ('U', 'V')", 'o.is_ms_shipped = 0'];
  if (tables)
    conditions.push(
      among(
        'o.object_id',
        tables.map((table) => writer.objectId(table)),
      ),
    );
  else if (schemas)
    conditions.push(
      among(
        'SCHEMA_NAME(o.schema_id)',
        schemas.map((name) => writer.text(name)),
      ),
    );
  // The table in which Management Studio keeps its diagrams.
  else conditions.push("o.name <> N'sysdiagrams'");
  return conditions.join(' AND ');
}

export async function readCatalog(query: Query, writer: MssqlWriter, filter: TableFilter): Promise<CatalogRows> {
  const scope = scopeOf(writer, filter);
  const read = async <Row>(columns: Record<Exclude<keyof Row, 'id'>, string>, joins: string, order: string) => {
    const all: Columns = { id: 'o.object_id', ...columns };
    const rows = await query(
      `SELECT ${Object.values(all).join(', ')} FROM sys.objects AS o ${joins} WHERE ${scope} ORDER BY ${order}`,
    );
    return rows.map((row) => Object.fromEntries(Object.keys(all).map((name, at) => [name, row[at]])) as Row);
  };
  return {
    tables: await read<TableRow>(
      { schema: otherSchema('o.object_id'), name: 'o.name', isView: flag("o.type = 'V'"), comment: comment('0') },
      '',
      'SCHEMA_NAME(o.schema_id), o.name',
    ),
    columns: await read<ColumnRow>(
      {
        name: 'c.name',
        // An alias type counts as the type behind it. Those of .NET, such as geography, all have the number 240.
        type: 'TYPE_NAME(CASE c.system_type_id WHEN 240 THEN c.user_type_id ELSE c.system_type_id END)',
        length: 'c.max_length',
        precision: 'c.precision',
        scale: 'c.scale',
        nullable: 'c.is_nullable',
        isIdentity: 'c.is_identity',
        isPeriod: flag('c.generated_always_type <> 0'),
        collation: "NULLIF(c.collation_name, CAST(DATABASEPROPERTYEX(DB_NAME(), 'Collation') AS nvarchar(128)))",
        default: 'd.definition',
        computed: 'g.definition',
        comment: comment('c.column_id'),
        isVirtual: flag('g.is_persisted = 0'),
      },
      `JOIN sys.columns AS c ON c.object_id = o.object_id
       LEFT JOIN sys.default_constraints AS d ON d.object_id = c.default_object_id
       LEFT JOIN sys.computed_columns AS g ON g.object_id = c.object_id AND g.column_id = c.column_id`,
      'c.column_id',
    ),
    indexes: await read<IndexRow>(
      {
        name: 'i.name',
        type: 'i.type_desc',
        isKey: 'i.is_primary_key',
        unique: 'i.is_unique',
        isDisabled: 'i.is_disabled',
        isNamedByServer: flag('k.is_system_named = 1'),
        filter: 'i.filter_definition',
        column: 'COL_NAME(c.object_id, c.column_id)',
        descending: 'c.is_descending_key',
        isIncluded: flag('c.key_ordinal = 0'),
      },
      `JOIN sys.indexes AS i ON i.object_id = o.object_id AND i.index_id > 0 AND i.is_hypothetical = 0
       JOIN sys.index_columns AS c ON c.object_id = i.object_id AND c.index_id = i.index_id
       LEFT JOIN sys.key_constraints AS k ON k.parent_object_id = i.object_id AND k.unique_index_id = i.index_id`,
      'i.name, c.key_ordinal, c.index_column_id',
    ),
    foreignKeys: await read<ForeignKeyRow>(
      {
        name: 'f.name',
        column: 'COL_NAME(c.parent_object_id, c.parent_column_id)',
        targetSchema: otherSchema('f.referenced_object_id'),
        target: 'OBJECT_NAME(f.referenced_object_id)',
        targetColumn: 'COL_NAME(c.referenced_object_id, c.referenced_column_id)',
        onDelete: 'f.delete_referential_action_desc',
        onUpdate: 'f.update_referential_action_desc',
        isDisabled: 'f.is_disabled',
      },
      `JOIN sys.foreign_keys AS f ON f.parent_object_id = o.object_id
       JOIN sys.foreign_key_columns AS c ON c.constraint_object_id = f.object_id`,
      'f.name, c.constraint_column_id',
    ),
    checks: await read<CheckRow>(
      { name: 'k.name', definition: 'k.definition', isDisabled: 'k.is_disabled' },
      'JOIN sys.check_constraints AS k ON k.parent_object_id = o.object_id',
      'k.name',
    ),
    triggers: await read({ name: 't.name' }, 'JOIN sys.triggers AS t ON t.parent_id = o.object_id', 't.name'),
  };
}
