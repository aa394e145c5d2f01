import { expect, test } from 'vitest';
import { rerioSource } from '../../../../bench/types/sources.js';
import { programOf } from './compiler.js';

// Drizzle 0.45.4 takes 1,834,037 for the same application. `npm run bench -- types` counts both.
const BUDGET = 1_300_000;

test('200 related models and 200 queries stay within the budget of instantiations', () => {
  const program = programOf(['application.ts'], { 'application.ts': rerioSource() });
  expect(program.errorsIn('application.ts')).toEqual([]);
  expect(program.instantiations()).toBeLessThanOrEqual(BUDGET);
}, 600_000);
