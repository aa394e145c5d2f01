import { constantName, type LiveTable, RESERVED_NAMES, tellsRowsApart } from '@rerio/core/tooling';
import type { FittedColumn, FittedTable } from '../inferring/fit-columns.js';
import { camelCase, NamePool, startingWell, wordsOf } from './naming.js';

export type LiveForeignKey = LiveTable['foreignKeys'][number];

/** A foreign key as a relation. */
export interface RelationDraft {
  readonly name: string;
  readonly constraint: LiveForeignKey;
  readonly target: ModelDraft;
  readonly oneToOne: boolean;
  /** The column that the relation itself declares. Without one, it names fields that are declared apart. */
  readonly ownColumn?: FittedColumn;
  /** The other side's name, where it is not the one that comes by itself. */
  reverse?: string;
}

/** A many-to-many field through a link table's model. */
export interface ManyToManyDraft {
  readonly name: string;
  readonly through: ModelDraft;
  readonly own: RelationDraft;
  readonly other: RelationDraft;
  readonly reverse?: string;
}

export interface ReverseSide {
  readonly name: string;
  readonly target: string;
  readonly many: boolean;
}

/** A model while its members are being named. */
export class ModelDraft {
  /** Two fields clash where their constants would. */
  readonly names = new NamePool(RESERVED_NAMES, constantName);
  /** The field that holds each column. */
  readonly fields = new Map<string, string>();
  readonly relations: RelationDraft[] = [];
  readonly links: ManyToManyDraft[] = [];
  readonly reverseSides: ReverseSide[] = [];

  constructor(
    readonly name: string,
    readonly table: FittedTable,
  ) {
    const wanted = table.columns.map(({ name: column }, at) => {
      const words = wordsOf(column);
      return [column, camelCase(startingWell(words.length > 0 ? words : [`${at + 1}`], 'column'))] as const;
    });
    // A column is not to lose its own name to another's second choice.
    for (const [column, name] of wanted) if (this.names.isFree(name)) this.fields.set(column, this.names.take(name));
    for (const [column, name] of wanted) {
      const isReserved = ![...this.fields.values()].includes(name);
      if (!this.fields.has(column)) this.fields.set(column, this.names.take(isReserved ? `${name}Value` : name));
    }
  }

  column(name: string): FittedColumn {
    return this.table.columns.find((column) => column.name === name)!;
  }

  fieldsOf(columns: readonly string[]): string[] {
    return columns.map((column) => this.fields.get(column)!);
  }

  /** Are these columns, in any order, the key or those of a unique index on all rows? */
  isUniqueKey(columns: readonly string[]): boolean {
    const { primaryKey, indexes } = this.table;
    const keys = [primaryKey, ...indexes.filter(tellsRowsApart).map((index) => index.columns)];
    return keys.some((key) => key.length === columns.length && key.every((column) => columns.includes(column)));
  }
}
