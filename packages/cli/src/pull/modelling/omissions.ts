import { pluralize } from 'inflection';
import { counted } from '../../wording.js';

/** Something in the database that the models do not say. Migrations leave it alone. */
export interface Omission {
  /** Empty for what belongs to no table. */
  readonly table: string;
  /** Such as `trigger`, `index` or `foreign key`. */
  readonly kind: string;
  readonly name: string;
  readonly reason: string;
}

/** One line for each kind and reason, since a schema with one trigger often has fifty. */
export function describeOmissions(omissions: readonly Omission[]): string[] {
  const groups = new Map<string, Omission[]>();
  for (const omission of omissions) {
    const key = `${omission.kind}\0${omission.reason}`;
    groups.set(key, [...(groups.get(key) ?? []), omission]);
  }
  return [...groups.values()].map((group) => {
    const { kind, reason } = group[0]!;
    const names = [...new Set(group.map(labelOf))];
    return `${counted(names.length, kind, pluralOf(kind))} (${reason}): ${names.join(', ')}`;
  });
}

export function pluralOf(kind: string): string {
  return kind.endsWith('x') ? `${kind}es` : pluralize(kind);
}

function labelOf({ table, kind, name }: Omission): string {
  // These belong to no one table.
  if (table === '' || kind === 'type' || kind === 'sequence') return name;
  return table === name || table.endsWith(`.${name}`) ? table : `${name || '""'} on ${table}`;
}
