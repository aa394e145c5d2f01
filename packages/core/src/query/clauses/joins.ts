import { QueryDefinitionError } from '../../errors.js';
import { fieldNames } from '../../model/definition/field-refs.js';
import { constantName } from '../../model/definition/names.js';
import { isModelClass, metaOf } from '../../model/meta-of.js';
import type { ModelMeta } from '../../model/model-meta.js';
import { TermExpression } from '../../sql/expressions/term-expression.js';
import { aggregates } from '../../sql/terms/aggregation.js';
import { asCondition, NEVER } from '../../sql/terms/conditions.js';
import { asTerm, type Term } from '../../sql/terms/term.js';
import { describeValue } from '../../util/describe-value.js';
import { everyRow, isJoined, type Join, NONE, type QueryData } from '../query-data.js';
import { checkSpelling, checkUnused, refuseTaken } from './names.js';
import { fieldFrom, settled } from './paths.js';

/** MySQL joins 61 tables at most, and paths add theirs. */
const MAX_JOINS = 50;

// Below zero, so that no model has the same.
let lastId = 0;

/** @param on Gives the condition, in which the join's own fields may stand. */
export function newJoin(parts: Pick<Join, 'alias' | 'meta' | 'type' | 'isHidden'>, on: (join: Join) => Term): Join {
  const join = { ...parts, id: --lastId, label: parts.alias, local: true, on: NEVER };
  join.on = on(join);
  return join;
}

/** The arguments of `innerJoin` and `leftJoin`. */
export function withJoin(data: QueryData, type: Join['type'], alias: unknown, model: unknown, on: unknown): QueryData {
  const user = `${type}Join()`;
  if (typeof alias !== 'string' || !isModelClass(model) || typeof on !== 'function') {
    const given = [alias, model, on].map(describeValue).join(', ');
    throw new QueryDefinitionError(
      `${user} takes an alias, a model and a function that gives the condition, and was given ${given}. To join a query set, derive() a model from it.`,
    );
  }
  checkSpelling(alias, user);
  checkUnused(data, alias, user);
  if (data.annotations.some(({ name }) => name === alias)) refuseTaken('the query', alias, user);
  if (data.joins.length >= MAX_JOINS) throw new QueryDefinitionError(`A query may have at most ${MAX_JOINS} joins.`);
  const { meta, primary } = everyRow(metaOf(model));
  const join = newJoin({ alias, meta, type }, (own) => {
    const condition = settled(data, asCondition(on(constantsOf(meta, own)), user));
    if (aggregates(condition)) throw new QueryDefinitionError(`The condition of ${user} cannot hold an aggregate.`);
    return condition;
  });
  return { ...data, joins: [...data.joins, join], primary: data.primary || primary };
}

/** The model's field constants and its `fields`, for the joined table. */
function constantsOf(meta: ModelMeta, join: Join): object {
  const fields: Record<string, TermExpression> = Object.create(null);
  const constants: Record<string, unknown> = {};
  // Where two fields spell one constant, the first has it.
  for (const name of fieldNames(meta.layout).reverse()) {
    fields[name] = new TermExpression(() => {
      const { detail } = asTerm(meta.refs[name]) as Term<'field'>;
      return fieldFrom(join, NONE, meta.field(detail.name));
    });
    constants[constantName(name)] = fields[name];
  }
  return { ...constants, fields };
}

/** After a join a row may come several times, so it is neither an instance nor something to write. */
export function refuseJoined(data: QueryData, what: string): void {
  if (!isJoined(data)) return;
  throw new QueryDefinitionError(
    `After a join, a row of ${data.meta.name} may come several times, so it cannot be ${what}. Read with values(), ` +
      'pluck(), an aggregate or derive(); or filter with exists() and add values with annotate().',
  );
}
