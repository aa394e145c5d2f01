import { QueryDefinitionError } from '../../errors.js';
import { kindOfType } from '../../field/kinds/of-type.js';
import type { Definition } from '../../model/definition/definition.js';
import type { DerivedColumn } from '../../model/derived-model.js';
import type { ModelMeta } from '../../model/model-meta.js';
import type { ValueType } from '../../schema/column-type.js';
import { sameData } from '../../schema/same-data.js';
import { aggregateOf } from '../../sql/terms/computations.js';
import { compare } from '../../sql/terms/conditions.js';
import { literal, typedValue } from '../../sql/terms/operands.js';
import { isNumeric } from '../../sql/terms/result-types.js';
import { makeTerm, NULL, type Term } from '../../sql/terms/term.js';
import type { SelectSpec } from '../plan/select-spec.js';
import { everyRow, isSliced, NONE } from '../query-data.js';
import { derivedMetaOf, deriveNamed, modelOver, selectionsOf } from './derive.js';
import { commonColumns } from './matching.js';

// Each is a DISTINCT or a GROUP BY over a UNION ALL. Rows are then equal where each dialect's `distinct()` says so,
// and no server needs INTERSECT or EXCEPT.

export type SetOperator = 'union' | 'unionAll' | 'intersect' | 'except';

const MAX_SIDES = 200;
/** No column of the user's can have so long a name. */
const SIDE = 'side'.padEnd(201);

/** For each union, the rows that it has merged. A union of unions takes those, and so does not nest. */
const merged = new WeakMap<Definition, ModelMeta>();

export function combine(operator: SetOperator, given: readonly unknown[]): ModelMeta {
  const user = `${operator}()`;
  if (given.length === 0) throw new QueryDefinitionError(`${user} needs at least one model from derive().`);
  checkCount(given.length, user);
  const models = given
    .map((model) => derivedMetaOf(model, user))
    .map((meta) => (operator === 'unionAll' ? meta : (merged.get(meta.definition) ?? meta)));
  const columns = commonColumns(models, user);
  const isMarked = operator === 'intersect' || operator === 'except';
  const sides = models.flatMap((meta, place) => sidesOf(meta, columns, isMarked ? [literal(place)] : NONE));
  checkCount(sides.length, user);
  const mark = { name: SIDE, kind: kindOfType({ kind: 'int' }), nullable: false, collation: undefined };
  const all = modelOver(sides, isMarked ? [...columns, mark] : columns);
  if (operator === 'unionAll') return all;

  const named = columns.map(({ name }) => ({ name, term: all.field(name).term }));
  if (operator === 'union') {
    const meta = deriveNamed({ ...everyRow(all), distinct: true }, named);
    merged.set(meta.definition, all);
    return meta;
  }
  const side = all.field(SIDE).term;
  const kept =
    operator === 'intersect'
      ? compare(aggregateOf('count', side, true), '=', models.length)
      : compare(aggregateOf('max', side), '=', 0);
  return deriveNamed({ ...everyRow(all), groupBy: named.map(({ term }) => term), having: [kept] }, named);
}

function checkCount(sides: number, user: string): void {
  if (sides > MAX_SIDES) throw new QueryDefinitionError(`${user} takes at most ${MAX_SIDES} sides.`);
}

/** A model's rows as SELECTs that can stand in a UNION ALL with these columns. */
function sidesOf(meta: ModelMeta, columns: readonly DerivedColumn[], extra: readonly Term[]): SelectSpec[] {
  const { stored, byName } = meta.structure;
  const own = selectionsOf(meta);
  const isPlain = own.every(({ data, distinct }) => !isSliced(data) && !data.lock && !distinct);
  const whole: SelectSpec = { data: everyRow(meta), columns: stored.map(({ term }) => term), order: NONE };
  return (isPlain ? own : [whole]).map((selection) => {
    const values = columns.map(({ name, kind }) => {
      const { index } = byName.get(name)!;
      const isNull = own.every((side) => side.columns[index] === NULL);
      return ofType(isNull ? NULL : selection.columns[index]!, kind.type);
    });
    return { ...selection, columns: [...values, ...extra] };
  });
}

function ofType(term: Term, type: ValueType): Term {
  // Beside another NULL, a bare one would be taken for text.
  if (term === NULL) return type.kind === 'custom' && !type.sqlType ? term : typedValue(null, type);
  const converts = isNumeric(type) ? type.kind === 'decimal' || term.type?.sqlType : type.kind === 'json';
  if (!converts || !term.type || sameData(term.type, type)) return term;
  // Each dialect knows how to bring the values of a coalesce to one type.
  return makeTerm('coalesce', { conditions: NONE, values: [term, null] }, [term, NULL], type);
}
