import { objectKey, type SchemaObject, splitTableName } from '@rerio/core/tooling';
import { camelCase, caseless, NamePool, startingWell, wordsOf } from './naming.js';

/** A file's name holds 255 bytes, and a character takes up to four. */
const MAX_CHARACTERS = 50;

/**
 * A constant's name for each object, by its key: `audit` gives `auditTrigger`, or `bookAuditTrigger` where other tables
 * have one too. With two words or more, it is never a word of JavaScript's.
 */
export function objectNames(objects: readonly SchemaObject[], taken: Iterable<string>): Map<string, string> {
  const pool = new NamePool([...taken, 'schemaObject', 'sqlFile'], caseless);
  const plain = ({ name, kind }: SchemaObject) => constantFor([name], kind);
  const counts = new Map<string, number>();
  for (const name of objects.map(plain)) counts.set(name, (counts.get(name) ?? 0) + 1);

  const sorted = objects.map((object) => [objectKey(object), object] as const).sort(([a], [b]) => (a < b ? -1 : 1));
  return new Map(
    sorted.map(([key, object]) => {
      const { kind, name, schema = '', on = '', signature = '' } = object;
      const owner = splitTableName(on);
      const full = constantFor([owner.schema ?? schema, owner.name, name, signature], kind);
      return [key, pool.take(counts.get(plain(object)) === 1 ? plain(object) : full)];
    }),
  );
}

/** The parts in camel case, ending in the kind. */
export function constantFor(parts: readonly string[], kind: string): string {
  const suffix = wordsOf(kind);
  const words = wordsOf([...parts.flatMap(wordsOf).join(' ')].slice(0, MAX_CHARACTERS - kind.length).join(''));
  const stem = words.slice(-suffix.length).join() === suffix.join() ? words.slice(0, -suffix.length) : words;
  return camelCase([...startingWell(stem, 'the'), ...suffix]);
}
