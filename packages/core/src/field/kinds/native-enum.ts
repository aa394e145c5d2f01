import { byteLength, MAX_NAME_BYTES } from '../../schema/names.js';
import type { NativeEnum } from '../../schema/table.js';
import { isPlainObject } from '../../util/objects.js';
import { checkNames } from '../field-spec.js';
import { isText } from '../option-values.js';
import { badOption, type GivenOptions, type Kind } from './kind.js';

const isName = (name: unknown): name is string => isText(name) && byteLength(name) <= MAX_NAME_BYTES;

/** What the options `native` and `renamedMembers` add to an enum's kind. */
export function nativeParts(
  members: readonly unknown[],
  options: GivenOptions,
): Pick<Kind, 'native' | 'renamedMembers'> {
  const { native, renamedMembers } = options;
  if (native === undefined) {
    if (renamedMembers === undefined) return {};
    return badOption('renamedMembers needs native. The rows of a plain enum hold text, which a data step can change');
  }
  const given = isPlainObject(native) ? native : { name: native };
  checkNames(given, ['name', 'schema']);
  const { name, schema } = given;
  if (!isName(name) || !(schema === undefined || isName(schema))) {
    return badOption(
      `native is the name of the enum's type, of at most ${MAX_NAME_BYTES} bytes, as in native: 'mood'; or { schema, name }`,
    );
  }
  const type: NativeEnum = { name, ...(schema !== undefined && { schema }), members: checkMembers(members) };
  if (renamedMembers === undefined) return { native: type };
  return { native: type, renamedMembers: checkRenames(renamedMembers, type.members) };
}

export function checkMembers(members: readonly unknown[]): string[] {
  if (members.every((member) => member === '' || isText(member))) return [...members];
  return badOption("a native enum's members must be strings");
}

function checkRenames(renames: unknown, members: readonly string[]): Record<string, string> {
  if (!isPlainObject(renames)) return badOption("renamedMembers must be an object, such as { old: 'new' }");
  const taken = new Set<unknown>();
  for (const [from, to] of Object.entries(renames)) {
    const shown = JSON.stringify(to);
    if (!members.includes(to as string)) badOption(`renamedMembers gives the new name ${shown}, which is no member`);
    // The option stays in the code after its migration, and could then be taken for a second renaming.
    if (members.includes(from)) badOption(`renamedMembers renames ${JSON.stringify(from)}, which is still a member`);
    if (taken.size === taken.add(to).size) badOption(`renamedMembers gives two members the name ${shown}`);
  }
  return renames as Record<string, string>;
}
