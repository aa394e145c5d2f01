import { describeDatabase, EMPTY_DATABASE } from '@rerio/core/tooling';
import { expect, test } from 'vitest';
import { Sale, Shop, views } from '../../core/test/support/view-models.js';
import { hasChecker, syntaxErrors } from './support/syntax-check.js';
import { planner } from './support/tables.js';

test.runIf(hasChecker)('views from queries are well formed, and bind nothing', async () => {
  const { tables, objects } = describeDatabase([Sale, Shop, ...Object.values(views)]).schema;
  const steps = planner.planDatabase(EMPTY_DATABASE, [
    ...[...objects.values()].map((object) => ({ op: 'createObject', object })),
    ...[...tables.values()].map((table) => ({ op: 'createTable', table })),
  ]);
  const made = steps.flatMap(({ statements }) => statements).filter((text) => text.includes('CREATE VIEW'));
  expect(made).toHaveLength(Object.keys(views).length);
  expect(made.join()).not.toMatch(/@\w*\d/);
  expect(await syntaxErrors(made)).toEqual([]);
});
