import { field } from '@rerio/core';

/** A field that passes on whatever the driver gives. */
export const anyValue = field.custom({
  type: 'any',
  toDatabase: (value: unknown) => value,
  fromDatabase: (value: unknown) => value,
});

/** The same, for a model's file. */
export function anyValueSource(typescript: boolean): string {
  const value = typescript ? 'value: string | number | Uint8Array' : 'value';
  return [
    '/** A column whose rows hold values of several types. */',
    'const anyValue = field.custom({',
    "  type: 'any',",
    `  toDatabase: (${value}) => value,`,
    `  fromDatabase: (${value}) => value,`,
    '});',
  ].join('\n');
}
