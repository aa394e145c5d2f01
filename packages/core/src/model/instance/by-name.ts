import type { Row } from '../../dialect/driver.js';
import type { Reader } from './column-reader.js';
import type { InstanceData } from './state.js';

export type Fill = (target: InstanceData, row: Row) => void;
export type Picker = (source: InstanceData) => unknown[];

/** One property of an object that is built from a row. Without a column, it only takes its place. */
export interface RowProperty {
  readonly name: string;
  readonly column?: number;
  readonly read?: Reader | undefined;
}

let mayGenerate = true;

/** Code that spells out each name is several times as fast as a loop over the names. */
function generated<Made>(generate: () => Made): Made | undefined {
  try {
    return mayGenerate ? generate() : undefined;
  } catch {
    // The runtime forbids code from strings.
    mayGenerate = false;
    return undefined;
  }
}

/** A function that sets each property by its name. */
export function fillOf(slots: readonly RowProperty[]): Fill {
  return generated(() => generatedFill(slots)) ?? loopFill(slots);
}

/** A function that lists the properties of these names. */
export function pickOf(names: readonly string[]): Picker {
  const list = names.map((name) => `source[${JSON.stringify(name)}]`).join(', ');
  return (
    generated(() => new Function('source', `'use strict'; return [${list}];`) as Picker) ??
    ((source) => names.map((name) => source[name]))
  );
}

function loopFill(slots: readonly RowProperty[]): Fill {
  return (target, row) => {
    for (const { name, column, read } of slots) {
      const raw = column === undefined ? undefined : row[column];
      target[name] = raw === null || read === undefined ? raw : read(raw as never);
    }
  };
}

function generatedFill(slots: readonly RowProperty[]): Fill {
  const lines = slots.map(({ name, column, read }, index) => {
    const raw = column === undefined ? 'undefined' : `row[${column}]`;
    return `target[${JSON.stringify(name)}] = ${read ? `${raw} === null ? null : read${index}(${raw})` : raw};`;
  });
  const make = new Function(
    ...slots.map((_, index) => `read${index}`),
    `'use strict'; return (target, row) => {${lines.join('\n')}};`,
  );
  return make(...slots.map((slot) => slot.read));
}
