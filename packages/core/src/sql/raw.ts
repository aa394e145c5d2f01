import type { Statement } from '../dialect/driver.js';
import { QueryDefinitionError } from '../errors.js';
import type { Plan } from './compiler/plan.js';
import type { SqlCompiler } from './compiler/sql-compiler.js';
import type { Typed } from './expression.js';
import { lower, type Surroundings } from './lower.js';
import { Shape } from './shape.js';
import { asTerm } from './term.js';

/** A whole statement that was written with `sql`, and the values that its driver binds. */
export function compileRaw(
  compiler: SqlCompiler,
  fragment: Typed<unknown>,
): { statement: Statement; values: unknown[] } {
  const term = asTerm(fragment)!;
  const shape = new Shape(compiler);
  const key = `raw ${shape.of(term)}`;
  let plan = compiler.plans.get<Plan>(key);
  if (plan === undefined) {
    const alone: Surroundings = {
      shape,
      // The user names the tables and their aliases, so a field is just its column.
      field: (field) => ({ ...field.detail.column, table: undefined }),
      subquery: (query) => query.lowerAlone(shape),
      related() {
        throw new QueryDefinitionError('A relation means something only in a query set.');
      },
    };
    plan = compiler.plans.keep(key, compiler.compile({ kind: 'raw', sql: lower(term, alone) }, shape.values));
  }
  plan = plan.for(shape.values);
  return { statement: plan.statement, values: plan.bind(shape.values) };
}
