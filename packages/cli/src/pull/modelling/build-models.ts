import { field, Model, type ModelClass, now, sql } from '@rerio/core';
import {
  Call,
  type Code,
  Constant,
  Descending,
  entriesOf,
  FieldReference,
  isObject,
  ModelThunk,
  SqlTemplate,
  WithFields,
} from '../printing/code.js';
import type { ModelCode } from '../printing/model-code.js';
import { anyValue } from './any-value.js';

type Callable = (...args: unknown[]) => unknown;

const CALLEES: Record<string, unknown> = { field, now, sql, anyValue };

/** The classes that the models' files would define, made without running any text. */
export function buildModels(models: readonly ModelCode[]): ModelClass[] {
  const classes = new Map<string, ModelClass>();

  const evaluate = (code: Code, own: Record<string, unknown> = {}): unknown => {
    const all = (codes: readonly Code[]) => codes.map((each) => evaluate(each, own));
    if (code instanceof Call) {
      const callee = code.callee.split('.').reduce((holder, key) => Object(holder)[key], CALLEES as unknown);
      return (callee as Callable)(...all(code.args));
    }
    if (code instanceof SqlTemplate)
      return sql(Object.assign([...code.texts], { raw: code.texts }), ...all(code.values));
    if (code instanceof Descending) return (evaluate(code.body, own) as ReturnType<typeof sql>).desc();
    if (code instanceof Constant) return code.members;
    if (code instanceof ModelThunk) return () => classes.get(code.name);
    if (code instanceof FieldReference) return own[code.name];
    if (code instanceof WithFields) return (_: unknown, fields: typeof own) => evaluate(code.body, fields);
    if (Array.isArray(code)) return all(code);
    return isObject(code)
      ? Object.fromEntries(entriesOf(code).map(([key, value]) => [key, evaluate(value, own)]))
      : code;
  };

  for (const { name, movesId, fields, options } of models) {
    const define = Model.define as Callable;
    classes.set(
      name,
      define.call(
        movesId ? Model.abstract({ id: null }) : Model,
        name,
        evaluate(fields),
        evaluate(options),
      ) as ModelClass,
    );
  }
  return [...classes.values()];
}
