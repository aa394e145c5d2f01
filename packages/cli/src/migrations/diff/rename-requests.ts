import { MigrationError } from '@rerio/core';
import { bulleted } from '../../wording.js';
import type { Past } from './former-names.js';
import type { Rename } from './order-renames.js';
import { badRename, type RenameFlag } from './rename-flags.js';

/** A rename that a flag or `renamedFrom` states, or that follows from one. */
export interface RenameRequest<Name> {
  readonly rename: Rename<Name>;
  readonly flag?: RenameFlag;
  /** It follows from another rename in this migration, so it cannot be a leftover. */
  readonly follows?: boolean;
  /** Present where `renamedFrom` alone states it. */
  readonly option?: {
    /** The model or field that has the option. */
    readonly owner: string;
    /** The `--rename` that says the same. */
    readonly asFlag: string;
    /** That of the table or column which has the new name in the history. */
    readonly past: Past;
    /** The model's column has the type of the one with the old name, and not that of the one with its own name. */
    readonly typeFollows?: boolean;
  };
}

/** The tables of a schema, or the columns of a table. */
export interface Names<Name> {
  keyOf(name: Name): string;
  labelOf(name: Name): string;
  inHistory(name: Name): boolean;
  inModels(name: Name): boolean;
}

/** The renames to make. `renamedFrom` may stay in a model long after its migration, and is passed over then. */
export function settleRequests<Name>(
  requests: readonly RenameRequest<Name>[],
  names: Names<Name>,
  warn: (message: string) => void,
): Rename<Name>[] {
  const accepted = possible(requests, names);
  const doubtful = requests.filter((request) => isDoubtful(request, requests, accepted, names));
  if (!doubtful.every((request) => changesNothing(request, requests, accepted, names)))
    throw refusal(doubtful, requests, names);
  for (const request of doubtful) warn(warning(request, requests, names));
  return accepted.map((request) => request.rename);
}

/** The requests whose new name is free, or is freed by another. A flag that does not fit is an error. */
function possible<Name>(
  requests: readonly RenameRequest<Name>[],
  { keyOf, inHistory }: Names<Name>,
): RenameRequest<Name>[] {
  const frees = (request: RenameRequest<Name>, name: Name) => keyOf(request.rename[0]) === keyOf(name);
  const flagged = requests.filter((request) => request.flag);
  const isFree = (name: Name): boolean => !inHistory(name) || accepted.some((other) => frees(other, name));
  // These may form a circle, so they start as accepted, and those whose new name stays taken drop out.
  let accepted = requests.filter(
    ({ flag, follows, rename: [from] }) => flag || (follows && !flagged.some((other) => frees(other, from))),
  );
  for (let size = -1; size !== accepted.length; ) {
    size = accepted.length;
    accepted = accepted.filter(({ flag, rename: [, to] }) => flag || isFree(to));
  }
  for (let size = -1; size !== accepted.length; ) {
    size = accepted.length;
    for (const request of requests) {
      const [from, to] = request.rename;
      if (isFree(to) && !accepted.some((other) => frees(other, from))) accepted.push(request);
    }
  }
  for (const request of accepted) {
    const [from, to] = request.rename;
    if (!request.flag) continue;
    if (accepted.some((other) => other !== request && frees(other, from))) {
      throw badRename(request.flag.text, 'another --rename has the same old name');
    }
    if (!isFree(to)) {
      throw badRename(request.flag.text, 'the new name is taken. Drop what has it in a migration of its own first');
    }
  }
  return accepted;
}

/** Whether `renamedFrom` would be passed over although it is new, or would take effect although it is left over. */
function isDoubtful<Name>(
  request: RenameRequest<Name>,
  all: readonly RenameRequest<Name>[],
  accepted: readonly RenameRequest<Name>[],
  names: Names<Name>,
): boolean {
  const {
    rename: [from, to],
    option,
  } = request;
  if (!option) return false;
  const isMade = names.inHistory(to) && option.past.names.includes(names.keyOf(from));
  if (accepted.includes(request)) return isMade && names.inModels(from);
  const inCircle = all.some(
    ({ rename }) => names.keyOf(rename[0]) === names.keyOf(to) && names.keyOf(rename[1]) === names.keyOf(from),
  );
  // A second swap looks like the first, unless the types differ.
  if (isMade) return inCircle && option.typeFollows === true;
  // A squash forgets renames. Most likely this one was made, and then a newcomer took the old name.
  const isReused = names.inModels(from) && !all.some(({ rename }) => names.keyOf(rename[1]) === names.keyOf(from));
  return !(option.past.squashed && isReused && !option.typeFollows);
}

/** The history and the models both have both names, so to pass it over loses nothing. A circle is never an accident. */
function changesNothing<Name>(
  request: RenameRequest<Name>,
  all: readonly RenameRequest<Name>[],
  accepted: readonly RenameRequest<Name>[],
  names: Names<Name>,
): boolean {
  const { keyOf } = names;
  const [from] = request.rename;
  if (!names.inModels(from) || request.option?.typeFollows) return false;
  if (accepted.some(({ rename }) => keyOf(rename[0]) === keyOf(from))) return false;
  return !chainsFrom([request], all, names).some(({ rename }) => keyOf(rename[1]) === keyOf(from));
}

/** These, and all that would move a column or table out of their way: whole chains and circles. */
function chainsFrom<Name>(
  first: readonly RenameRequest<Name>[],
  all: readonly RenameRequest<Name>[],
  { keyOf }: Names<Name>,
): RenameRequest<Name>[] {
  // A set's loop also visits what is added on the way.
  const involved = new Set(first);
  for (const { rename } of involved) {
    for (const next of all) if (keyOf(next.rename[0]) === keyOf(rename[1])) involved.add(next);
  }
  return [...involved];
}

function warning<Name>(request: RenameRequest<Name>, all: readonly RenameRequest<Name>[], names: Names<Name>): string {
  const [from, to] = request.rename.map(names.labelOf);
  const last = names.labelOf(chainsFrom([request], all, names).at(-1)!.rename[1]);
  return [
    `${request.option!.owner} has \`renamedFrom\`, but nothing is renamed: the migrations have both ${from} and ${to} already.`,
    `To move the data, first drop or rename the present ${last}, in a migration of its own.`,
    'If the data is where it belongs already, remove `renamedFrom` there.',
  ].join('\n');
}

function refusal<Name>(
  doubtful: readonly RenameRequest<Name>[],
  all: readonly RenameRequest<Name>[],
  names: Names<Name>,
) {
  const { keyOf, labelOf } = names;
  const taking = (name: Name) => all.filter(({ rename: [from] }) => keyOf(from) === keyOf(name));
  const involved = chainsFrom(doubtful, all, names);

  const stated = involved.filter(({ option }) => option);
  const rivals = doubtful.map(({ rename: [from] }) => taking(from)).find((requests) => requests.length > 1);
  const taken = stated.map(({ rename: [, to] }) => to).find((to) => names.inHistory(to) && taking(to).length === 0);
  const flags = involved.flatMap(({ flag, option }) => flag?.text ?? option?.asFlag ?? []);
  const ifNew = rivals
    ? `Only one can take the place of ${labelOf(rivals[0]!.rename[0])}: keep \`renamedFrom\` on that one alone.`
    : taken === undefined
      ? `To move the data now, run \`rerio make ${flags.map((flag) => `--rename ${flag}`).join(' ')}\`.`
      : `To move the data now, first drop or rename the present ${labelOf(taken)}, in a migration of its own.`;
  const lines = [
    '`renamedFrom` reuses a name, and may be new or left over from an earlier migration:',
    bulleted(stated.map(({ rename, option }) => `${option!.owner}: ${rename.map(labelOf).join(' to ')}`)),
    ifNew,
    'If the data is where it belongs already, remove `renamedFrom` there.',
  ];
  return new MigrationError(lines.join('\n'));
}
