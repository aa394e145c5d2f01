import { oneLine, propertyKey, quoted } from '../../source-text.js';

const WIDTH = 120;

/** Source text that is printed as it is. */
export class RawCode {
  constructor(readonly text: string) {}
}

/** A list with each item on a line of its own. */
export class Lines {
  constructor(readonly items: readonly unknown[]) {}
}

/** Text of several lines keeps them. A space at the end of one is escaped, since an editor might trim it. */
export function textBlock(text: string): RawCode | string {
  if (!text.includes('\n')) return text;
  const lines = text.split('\n').map((line) =>
    line
      .replace(/\\|`|\$\{/g, '\\$&')
      .split('\t')
      .map(oneLine)
      .join('\t')
      .replace(/[ \t]$/, (blank) => (blank === ' ' ? '\\x20' : '\\t')),
  );
  return new RawCode(`\`${lines.join('\n')}\``);
}

/** JSON data as JavaScript, on one line where that fits. `taken` is the width of what precedes it on its line. */
export function printValue(value: unknown, indent = '', taken = 0): string {
  const parts = partsOf(value);
  if (typeof parts === 'string') return parts;
  const flat = printFlat(value);
  if (flat !== undefined && indent.length + taken + flat.length < WIDTH) return flat;
  const inner = `${indent}  `;
  const lines = parts.members.map(([key, member]) => `${inner}${key}${printValue(member, inner, key.length)},\n`);
  return `${parts.open}\n${lines.join('')}${indent}${parts.close}`;
}

function printFlat(value: unknown): string | undefined {
  const parts = partsOf(value);
  if (typeof parts === 'string') return parts.includes('\n') ? undefined : parts;
  if (parts.members.length === 0) return parts.open + parts.close;
  const members = parts.members.map(([, member]) => printFlat(member));
  if (value instanceof Lines || members.includes(undefined)) return undefined;
  const pad = parts.open === '{' ? ' ' : '';
  return parts.open + pad + parts.members.map(([key], at) => key + members[at]).join(', ') + pad + parts.close;
}

function partsOf(value: unknown): string | { open: string; close: string; members: [string, unknown][] } {
  if (value instanceof RawCode) return value.text;
  if (typeof value === 'string') return quoted(value);
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const items = value instanceof Lines ? value.items : value;
  if (Array.isArray(items)) return { open: '[', close: ']', members: items.map((item) => ['', item]) };
  const entries = Object.entries(value).filter(([, member]) => member !== undefined);
  return { open: '{', close: '}', members: entries.map(([key, member]) => [`${propertyKey(key)}: `, member]) };
}
