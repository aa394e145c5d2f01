// A table's definition keeps the SQL that a call had when it was migrated. Another spelling in a later release would
// make `check` find a difference, and queries miss the index. So a line of these files may be added, and never changed.
import { createHash } from 'node:crypto';
import { field, Model, UnsupportedError } from '@rerio/core';
import { describeModels, EMPTY_DATABASE } from '@rerio/core/tooling';
import { mssql } from '@rerio/dialect-mssql';
import { mysql } from '@rerio/dialect-mysql';
import { postgres } from '@rerio/dialect-postgres';
import { sqlite } from '@rerio/dialect-sqlite';
import { expect, test } from 'vitest';
import { hasChecker, syntaxErrors } from '../../packages/dialect-mssql/test/support/syntax-check.js';
import { calls } from '../queries/support/function-evaluator.js';
import { sampleFields } from '../queries/support/samples.js';

class Base extends Model.abstract(sampleFields()) {}

/** A named zone's offsets come from the runtime. */
const stable = calls.filter(({ text }) => !text.includes('zone'));
const kindOf = ({ text }) => text.replace(/^(\w+\.(?:cast\(\w+|(?:part|truncate)\("\w+|\w+)).*/s, '$1');
const chosen = stable.filter((call, index) => stable.findIndex((other) => kindOf(other) === kindOf(call)) === index);
const tables = chosen.map(({ build }, index) => {
  const model = Base.define(`T${index}`, { made: field.text({ generated: build(Base.fields), nullable: true }) });
  return describeModels([model])[0].table;
});

const shortened = (text) =>
  text.length <= 200 ? text : `${text.slice(0, 160)}… ${createHash('sha256').update(text).digest('hex').slice(0, 16)}`;

async function statementsOf(dialect) {
  const planner = await dialect.schema.planner();
  return tables.map((table) => {
    try {
      return planner.planDatabase(EMPTY_DATABASE, [{ op: 'createTable', table }])[0].statements[0];
    } catch (error) {
      if (error instanceof UnsupportedError && /needs a subquery/.test(error.message)) return undefined;
      throw error;
    }
  });
}

test.each([sqlite(':memory:'), postgres(undefined), mysql(undefined), mssql(undefined)])(
  '$name spells each stored call as it always has',
  async (dialect) => {
    const lines = (await statementsOf(dialect)).map((text, index) => {
      const made = text?.split('\n').find((line) => /^ *.made. /.test(line));
      return `${chosen[index].text}: ${text ? shortened(made.replace(/^.*?AS \(/, '(')) : 'refused'}\n`;
    });
    await expect(lines.join('')).toMatchFileSnapshot(`spellings/${dialect.name}.txt`);
  },
);

test.skipIf(!hasChecker)("SQL Server's are well formed", async () => {
  expect(await syntaxErrors((await statementsOf(mssql(undefined))).filter(Boolean))).toEqual([]);
});
