import {
  type ForeignKeyConstraint,
  findColumn,
  type Schema,
  type Table,
  tableKey,
  tableLabel,
  UnsupportedError,
} from '@rerio/core/dialect';

/** A foreign key, with the table that has it. */
interface OwnedForeignKey {
  readonly table: Table;
  readonly foreignKey: ForeignKeyConstraint;
}

const EVENTS = [
  { action: 'onDelete', doing: 'Deleting a row of', option: 'onDelete' },
  { action: 'onUpdate', doing: 'Changing a key of', option: 'onKeyUpdate' },
] as const;

/** Refuses the cascades that SQL Server would refuse, which it does halfway through the DDL and without naming them. */
export function checkCascades(schema: Schema): void {
  const links = [...schema.values()].flatMap((table) => table.foreignKeys.map((foreignKey) => ({ table, foreignKey })));
  for (const event of EVENTS) {
    const children = new Map<string, OwnedForeignKey[]>();
    for (const link of links) {
      if (['restrict', 'no action'].includes(link.foreignKey[event.action])) continue;
      const parent = tableKey(link.foreignKey.references.table);
      children.set(parent, [...(children.get(parent) ?? []), link]);
    }
    for (const root of children.keys()) checkPaths(root, children, event);
  }
}

export function checkTarget(schema: Schema, link: OwnedForeignKey): void {
  const { table, columns } = link.foreignKey.references;
  const target = schema.get(tableKey(table));
  const nullable = target && columns.find((name) => findColumn(target, name)?.nullable);
  if (!nullable) return;
  throw new UnsupportedError(
    `on SQL Server, ${label(link)} cannot refer to ${tableLabel(table)}.${nullable}: a nullable unique column has a ` +
      'filtered index, and no foreign key can use one. Make the column required.',
  );
}

/** What one delete or update sets off must be a tree: no table may be reached twice. */
function checkPaths(
  root: string,
  children: ReadonlyMap<string, OwnedForeignKey[]>,
  event: (typeof EVENTS)[number],
): void {
  const paths = new Map<string, readonly OwnedForeignKey[]>([[root, []]]);
  // The loop also visits the paths that it adds.
  for (const [key, path] of paths) {
    for (const link of children.get(key) ?? []) {
      if (!setsOff(path.at(-1), link, event.action)) continue;
      const longer = [...path, link];
      const other = paths.get(tableKey(link.table));
      if (other === undefined) {
        paths.set(tableKey(link.table), longer);
        continue;
      }
      const route = (links: readonly OwnedForeignKey[]) => links.map(label).join(', then ');
      const problem =
        other.length === 0
          ? `would come back to it through ${route(longer)}`
          : `would reach ${tableLabel(link.table)} twice: through ${route(other)}, and through ${route(longer)}`;
      throw new UnsupportedError(
        `${event.doing} ${tableLabel(root)} ${problem}. SQL Server allows no cycle and no second path of cascades. ` +
          `Set ${event.option} to 'restrict' on one of these foreign keys; for a many-to-many field, in a through model.`,
      );
    }
  }
}

/** Whether the action of `previous` brings that of `next` about. */
function setsOff(
  previous: OwnedForeignKey | undefined,
  next: OwnedForeignKey,
  action: 'onDelete' | 'onUpdate',
): boolean {
  if (previous === undefined) return true;
  if (action === 'onDelete') return previous.foreignKey.onDelete === 'cascade';
  return next.foreignKey.references.columns.some((name) => previous.foreignKey.columns.includes(name));
}

function label({ table, foreignKey }: OwnedForeignKey): string {
  const { columns } = foreignKey;
  return `${tableLabel(table)}.${columns.length === 1 ? columns[0] : `(${columns.join(', ')})`}`;
}
