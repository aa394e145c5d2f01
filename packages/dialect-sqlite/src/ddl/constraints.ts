import {
  type Clause,
  isWord,
  type ReferentialAction,
  readAction,
  type Syntax,
  significant,
  splitList,
  type TableDefinition,
  type Token,
} from '@rerio/core/dialect';

/** A constraint in a table's text, whether it stands in a column or after the columns. */
export interface DeclaredConstraint {
  readonly clause: Clause;
  readonly kind: 'PRIMARY' | 'UNIQUE' | 'FOREIGN' | 'CHECK';
  /** As the columns themselves are spelled. Empty for a check. */
  readonly columns: readonly string[];
  /** A check's expression. */
  readonly sql?: string;
  readonly references?: {
    readonly table: string;
    /** Empty where it means the table's key. */
    readonly columns: readonly string[];
    readonly onDelete: ReferentialAction;
    readonly onUpdate: ReferentialAction;
  };
}

export function constraintsOf(definition: TableDefinition, syntax: Syntax): DeclaredConstraint[] {
  const names = (group: Token | undefined) =>
    group?.kind === 'group' ? splitList(group.value, syntax).map((item) => significant(item)[0]!.value) : [];
  const spelled = (name: string) => definition.columns.find((column) => sameName(column.name, name))?.name ?? name;
  const read = (clause: Clause, owner?: string): DeclaredConstraint[] => {
    const { tokens } = clause;
    const kind = clause.kind === 'REFERENCES' ? 'FOREIGN' : clause.kind;
    const group = tokens.find((token) => token.kind === 'group');
    if (kind === 'CHECK') return [{ clause, kind, columns: [], sql: group!.value }];
    if (kind !== 'PRIMARY' && kind !== 'UNIQUE' && kind !== 'FOREIGN') return [];
    const columns = owner === undefined ? names(group).map(spelled) : [owner];
    if (kind !== 'FOREIGN') return [{ clause, kind, columns }];
    const target = tokens.findIndex((token) => isWord(token, 'REFERENCES')) + 1;
    const references = {
      table: tokens[target]!.value,
      columns: names(tokens[target + 1]),
      onDelete: readAction(tokens, 'DELETE') ?? 'no action',
      onUpdate: readAction(tokens, 'UPDATE') ?? 'no action',
    };
    return [{ clause, kind, columns, references }];
  };
  return [
    ...definition.columns.flatMap(({ name, clauses }) => clauses.flatMap((clause) => read(clause, name))),
    ...definition.constraints.flatMap((clause) => read(clause)),
  ];
}

export function deferralOf({ tokens }: Clause): 'immediate' | 'deferred' | undefined {
  const at = tokens.findIndex((token) => isWord(token, 'DEFERRABLE'));
  if (at < 0 || isWord(tokens[at - 1], 'NOT')) return undefined;
  return isWord(tokens[at + 2], 'DEFERRED') ? 'deferred' : 'immediate';
}

/** SQLite ignores the case of ASCII letters in names. */
export function foldName(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}

export function sameName(a: string, b: string): boolean {
  return foldName(a) === foldName(b);
}
