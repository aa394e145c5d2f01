import { QueryDefinitionError } from '../../errors.js';
import type { Typed } from '../../field/typed.js';
import type { Plan } from '../compiler/plan.js';
import type { SqlCompiler } from '../compiler/sql-compiler.js';
import type { Statement } from '../statement.js';
import { asTerm } from '../terms/term.js';
import { type LoweringContext, lower } from './lower.js';
import { PlanKeyBuilder } from './plan-key-builder.js';

/** A whole statement that was written with `sql`, and the values that its driver binds. */
export function compileRaw(
  compiler: SqlCompiler,
  fragment: Typed<unknown>,
): { statement: Statement; values: unknown[] } {
  const term = asTerm(fragment)!;
  const keyBuilder = new PlanKeyBuilder(compiler);
  const key = `raw ${keyBuilder.of(term)}`;
  let plan = compiler.plans.get<Plan>(key);
  if (plan === undefined) {
    const alone: LoweringContext = {
      keyBuilder,
      // The user names the tables and their aliases, so a field is just its column.
      field: (field) => ({ ...field.detail.column, table: undefined }),
      subquery: (query) => query.lowerAlone(keyBuilder),
      related() {
        throw new QueryDefinitionError('A relation means something only in a query set.');
      },
    };
    plan = compiler.plans.keep(key, compiler.compile({ kind: 'raw', sql: lower(term, alone) }, keyBuilder.values));
  }
  plan = plan.for(keyBuilder.values);
  return { statement: plan.statement, values: plan.bind(keyBuilder.values) };
}
