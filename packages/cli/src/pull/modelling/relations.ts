import { isIntegerType, isTextType, sameData, tableKey, tableLabel } from '@rerio/core/tooling';
import type { FittedColumn, FittedTable } from '../inferring/fit-columns.js';
import type { LiveForeignKey, ModelDraft, RelationDraft } from './draft.js';
import { camelCase, capitalized, startingWell, wordsOf } from './naming.js';
import type { Omission } from './omissions.js';

/** Last words that say that a column holds a key, and so are no part of the relation's name. */
const KEY_WORDS = ['id', 'code', 'no', 'nr', 'num', 'number', 'key', 'uuid', 'ref', 'fk'];

/** Turns each foreign key into a relation of its model. It gives those that cannot be one. */
export function addRelations(drafts: readonly ModelDraft[]): Omission[] {
  const byTable = new Map(drafts.map((draft) => [tableKey(draft.table), draft]));
  const referenced = new Set(
    drafts.flatMap(({ table }) =>
      table.foreignKeys.flatMap(({ references }) =>
        references.columns.map((column) => byTable.get(tableKey(references.table))?.column(column)),
      ),
    ),
  );

  const omissions: Omission[] = [];
  for (const draft of drafts) {
    const position = ({ columns }: LiveForeignKey) => draft.table.columns.indexOf(draft.column(columns[0]!));
    for (const constraint of draft.table.foreignKeys.toSorted((a, b) => position(a) - position(b))) {
      const target = byTable.get(tableKey(constraint.references.table));
      const reason = obstacle(draft, constraint, target);
      if (reason) {
        omissions.push({ table: tableLabel(draft.table), kind: 'foreign key', name: constraint.name, reason });
      } else {
        // A column that others refer to stays a plain field, so that no type has to be followed round a cycle.
        const canOwn =
          !referenced.has(draft.column(constraint.columns[0]!)) && couldDeclare(draft, constraint, target!);
        const naming = nameRelation(draft, constraint, target!, canOwn);
        draft.relations.push({
          ...naming,
          constraint,
          target: target!,
          oneToOne: draft.isUniqueKey(constraint.columns),
        });
      }
    }
  }
  return omissions;
}

function obstacle(draft: ModelDraft, own: LiveForeignKey, target?: ModelDraft): string | undefined {
  const { columns, references } = own;
  if (!target) return `${tableLabel(references.table)} is not among the tables that were pulled`;
  if (!target.isUniqueKey(references.columns)) return 'the columns that it refers to are not a unique key';
  const twin = draft.relations.find(
    ({ constraint }) => sameData(constraint.columns, columns) && sameData(constraint.references, references),
  );
  // Only its name tells one from its twin.
  return twin && (own.unnamed || twin.constraint.unnamed) ? `it repeats ${twin.constraint.name}` : undefined;
}

/** A relation's own column takes its kind, enum and collation from the key that it refers to. */
function couldDeclare(draft: ModelDraft, constraint: LiveForeignKey, target: ModelDraft): boolean {
  const [name, ...more] = constraint.columns;
  const [own, key] = [draft.column(name!), target.column(constraint.references.columns[0]!)];
  const isShared = draft.table.foreignKeys.some((other) => other !== constraint && other.columns.includes(name!));
  const isAlike = sameData(own.type, key.type) || (isIntegerType(own.type) && isIntegerType(key.type));
  const isPlain = !own.autoIncrement && !own.generated && !own.identity && !own.onUpdate;
  const inherited = (column: FittedColumn, table: FittedTable) => [
    [column.enumValues, column.enum, column.charset, column.collation],
    isTextType(column.type) ? [table.charset, table.collation] : [],
  ];
  const takesAll = sameData(inherited(own, draft.table), inherited(key, target.table));
  return more.length === 0 && !isShared && isAlike && isPlain && takesAll;
}

/**
 * `artist_id` gives `artist` with `artistId`, and `ship_via` gives `shipVia` with `shipViaId`. `country_code` and
 * `emp_no` keep their names, and gain `country` and `employee` beside them.
 */
function nameRelation(
  draft: ModelDraft,
  { columns, references }: LiveForeignKey,
  target: ModelDraft,
  canOwn: boolean,
): Pick<RelationDraft, 'name' | 'ownColumn'> {
  const { names, fields } = draft;
  const byTarget = camelCase(wordsOf(target.name));
  const isDistinct = (name: string) => ![...fields.values()].some((field) => sameLetters(field, name));
  const apart = (...wanted: string[]) => ({ name: names.take(...wanted.filter(isDistinct), `${wanted[0]}Ref`) });

  // Of several columns, the one that is named otherwise than the key, or else the last, says most.
  const at = columns.findLastIndex((column, position) => !sameLetters(column, references.columns[position]!));
  const [column, keyColumn] = [columns.at(at)!, references.columns.at(at)!];
  const field = fields.get(column)!;
  const { stem, suffix } = splitKeyName(wordsOf(field), wordsOf(keyColumn));
  const byStem = sameLetters(stem.join(''), byTarget) ? byTarget : camelCase(startingWell(stem, 'related'));
  const copiesKey = sameLetters(column, keyColumn) && !byTarget.toLowerCase().endsWith(stem.join(''));
  if (stem.length === 0 || copiesKey) {
    return sameLetters(byTarget, field) ? apart(field) : apart(byTarget, `${byTarget}By${capitalized(field)}`);
  }

  const keyField = `${byStem}Id`;
  const isNameFree = suffix === undefined ? byStem === field : suffix === 'id' && names.isFree(byStem);
  if (!canOwn || !isNameFree || (keyField !== field && !names.isFree(keyField))) {
    return columns.length > 1 && at < 0 ? apart(byTarget, byStem) : apart(byStem, byTarget);
  }
  fields.set(column, keyField === field ? field : names.take(keyField));
  return { name: byStem === field ? field : names.take(byStem), ownColumn: draft.column(column) };
}

function splitKeyName(words: readonly string[], keyWords: readonly string[]): { stem: string[]; suffix?: string } {
  const last = words.at(-1)!;
  if (KEY_WORDS.includes(last) || (words.length > 1 && last === keyWords.at(-1))) {
    return { stem: words.slice(0, -1), suffix: last };
  }
  if (words[0] === 'id' || words[0] === 'fk') return { stem: words.slice(1), suffix: words[0] === 'id' ? 'id' : 'fk' };
  // Unquoted names lose their capitals on some engines, as in `productid`.
  const suffix = KEY_WORDS.find(
    (word) => last.length > word.length + 2 && last.endsWith(word) && keyWords.at(-1)?.endsWith(word),
  );
  return suffix ? { stem: [...words.slice(0, -1), last.slice(0, -suffix.length)], suffix } : { stem: [...words] };
}

function sameLetters(a: string, b: string): boolean {
  return wordsOf(a).join('') === wordsOf(b).join('');
}
