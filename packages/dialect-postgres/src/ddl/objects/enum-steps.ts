import {
  type ChangeOf,
  type Column,
  type EnumContext,
  findColumn,
  nameOfTable,
  type SchemaObject,
  type StepDraft,
  sameData,
  UnsupportedError,
} from '@rerio/core/dialect';
import type { DeferredAction } from '../deferred-action.js';
import { MAX_NAME_BYTES, type PostgresWriter } from '../writer.js';

type AlterEnum = ChangeOf<'alterEnum'>;

const RETIRED = 'rerio_retired';

const BUILT_IN_TYPES =
  /^(bit|bool|box|bpchar|bytea|char|cid|cidr|circle|cstring|date|float[48]|inet|int[248]|internal|interval|jsonb?|jsonpath|line|lseg|macaddr8?|money|name|numeric|oid|path|point|polygon|record|refcursor|text|tid|time(stamp)?(tz)?|trigger|tsquery|tsvector|unknown|uuid|varbit|varchar|void|xid|xml|(date|int[48]|num|ts|tstz)(multi)?range)$/;

/** The server looks among its own types first, so the columns would get that one. */
export function verifyEnumName({ name, schema }: SchemaObject): void {
  if (schema !== undefined || !BUILT_IN_TYPES.test(name)) return;
  throw new UnsupportedError(
    `PostgreSQL has a type of its own named ${name}. Give the enum another name, or its schema`,
  );
}

export function createEnum(writer: PostgresWriter, type: Pick<SchemaObject, 'name' | 'schema' | 'members'>): string {
  const members = type.members!.map((each) => label(writer, each));
  return `CREATE TYPE ${writer.table(nameOfTable(type))} AS ENUM (${members.join(', ')})`;
}

function label(writer: PostgresWriter, member: string): string {
  if (Buffer.byteLength(member) <= MAX_NAME_BYTES) return writer.text(member);
  throw new UnsupportedError(`the member ${member} is longer than PostgreSQL's ${MAX_NAME_BYTES} bytes`);
}

function renamedIn({ renamed = {} }: AlterEnum, member: string): string {
  return Object.hasOwn(renamed, member) ? renamed[member]! : member;
}

/** The server can add and rename members, but neither remove nor move one. */
export function needsNewType(change: AlterEnum, before: SchemaObject, removed: readonly string[]): boolean {
  const kept = before.members!.map((member) => renamedIn(change, member));
  return (
    removed.length > 0 ||
    !sameData(
      kept,
      change.members.filter((member) => kept.includes(member)),
    )
  );
}

export function renameMembers(writer: PostgresWriter, change: AlterEnum, before: SchemaObject): StepDraft[] {
  const renames = Object.entries(change.renamed ?? {}).filter(([from, to]) => from !== to);
  const rename = (from: string, to: string) =>
    `ALTER TYPE ${writer.table(nameOfTable(change))} RENAME VALUE ${writer.text(from)} TO ${label(writer, to)}`;
  // Those whose names others take step aside first.
  const taken = renames.map(([, to]) => to).filter((to) => before.members!.includes(to));
  const aside = (member: string) => (taken.includes(member) ? `${RETIRED}_${taken.indexOf(member)}` : member);
  const statements = [
    ...taken.map((member) => rename(member, aside(member))),
    ...renames.map(([from, to]) => rename(aside(from), to)),
  ];
  return statements.length > 0 ? [{ statements }] : [];
}

export function addMembers(writer: PostgresWriter, change: AlterEnum, before: SchemaObject): StepDraft[] {
  const { members } = change;
  const kept = before.members!.map((member) => renamedIn(change, member));
  const added = members.filter((member) => !kept.includes(member));
  const statements = added.map((member) => {
    const previous = members[members.indexOf(member) - 1];
    const place =
      previous === undefined
        ? kept[0] !== undefined && ` BEFORE ${writer.text(kept[0])}`
        : ` AFTER ${writer.text(previous)}`;
    return `ALTER TYPE ${writer.table(nameOfTable(change))} ADD VALUE IF NOT EXISTS ${label(writer, member)}${place || ''}`;
  });
  if (added.length === 0) return [];
  return [
    { statements, usableAfterCommit: true, live: { kind: 'addMembers', members: added } satisfies DeferredAction },
  ];
}

/** Moves the columns to a new type of the same name. Members have their new names by now. */
export function replaceType(
  writer: PostgresWriter,
  change: AlterEnum,
  { columns }: EnumContext,
  removed: readonly string[],
): StepDraft {
  const statements = columns.flatMap(({ before, after, column }) => {
    const [old, next] = [findColumn(before, column)!, findColumn(after, column)!];
    const name = writer.name(column);
    const alter = (action: string) => writer.alter(before, `ALTER COLUMN ${name} ${action}`);
    const type = writer.sqlType(next);
    const value = writer.defaultOf(next);
    return [
      ...(writer.defaultOf(old) === undefined ? [] : [alter('DROP DEFAULT')]),
      alter(`TYPE ${type} USING ${name}::${next.type.kind === 'array' ? 'text[]' : 'text'}::${type}`),
      // A default that is removed with its member is about to be changed.
      ...(value === undefined || defaultsTo(writer, old, removed) ? [] : [alter(`SET DEFAULT ${value}`)]),
    ];
  });
  return {
    statements: [
      `ALTER TYPE ${writer.table(nameOfTable(change))} RENAME TO ${writer.name(RETIRED)}`,
      createEnum(writer, change),
      ...statements,
      `DROP TYPE ${writer.table(nameOfTable({ ...change, name: RETIRED }))}`,
    ],
    ...(columns.length > 0 && {
      blocksWrites:
        "PostgreSQL rewrites the tables that have the enum's columns, and blocks reads and writes meanwhile",
      live: {
        kind: 'replaceEnum',
        columns: columns.map(({ before, column }) => ({ table: before, column })),
      } satisfies DeferredAction,
    }),
  };
}

function defaultsTo(writer: PostgresWriter, column: Column, members: readonly string[]): boolean {
  const given = column.default;
  if (given && 'value' in given) return [given.value].flat().some((value) => members.includes(value as string));
  return members.some((member) => writer.defaultOf(column)?.includes(writer.text(member)));
}
