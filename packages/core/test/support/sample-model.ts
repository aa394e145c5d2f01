import { Model } from '@rerio/core';

/** A model with this one field, named `value`. */
export const holding = (value, options?) => Model.define('Sample', { value }, options);

export const columnNames = (model) => model.table.columns.map((column) => column.name);
