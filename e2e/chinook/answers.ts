import { sum } from '@rerio/core';
import { InvoiceLine } from './models.js';

// Rerio's answers as lists of rows, the form in which a driver gives its own.

export const table = async (rows) => (await rows).map(Object.values);
export const column = async (values) => (await values).map((value) => [value]);

export const revenue = () => sum(InvoiceLine.UNIT_PRICE.times(InvoiceLine.QUANTITY));
