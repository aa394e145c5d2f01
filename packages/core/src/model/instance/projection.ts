import type { Term } from '../../sql/terms/term.js';
import type { TypeMapping } from '../../sql/type-mapping.js';
import { exactly, type ValueField } from '../definition/value-field.js';
import type { ModelMeta } from '../model-meta.js';
import { RowShape } from './row-shape.js';

const MAX_PER_MODEL = 200;
const projections = new WeakMap<ModelMeta, Map<string, Projection>>();

/** The columns that instances are built from. A statement may have more after them. */
export class Projection {
  readonly columns: readonly Term[];
  readonly #shapes = new WeakMap<TypeMapping, RowShape>();

  /** @param key Sets it apart in the key of a plan. */
  constructor(
    readonly meta: ModelMeta,
    readonly fields: readonly ValueField[],
    readonly key: string,
  ) {
    const exact = fields.filter((field) => field.needsExact);
    this.columns = [...fields.map((field) => field.term), ...exact.map((field) => exactly(field.term))];
  }

  shape(types: TypeMapping): RowShape {
    let shape = this.#shapes.get(types);
    if (shape === undefined) {
      shape = new RowShape(this.meta, this.fields, types);
      this.#shapes.set(types, shape);
    }
    return shape;
  }
}

/** @param fields In declared order. All stored fields by default. */
export function projectionOf(meta: ModelMeta, fields?: readonly ValueField[]): Projection {
  const key = fields === undefined ? '*' : fields.map((field) => field.index).join();
  let known = projections.get(meta);
  let projection = known?.get(key);
  if (projection === undefined) {
    if (known === undefined || known.size === MAX_PER_MODEL) known = new Map();
    projection = new Projection(meta, fields ?? meta.structure.stored, key);
    projections.set(meta, known.set(key, projection));
  }
  return projection;
}
