import { ModelDefinitionError, ValidationError } from '@rerio/core';
import { expect } from 'vitest';

function thrownBy(work, kind) {
  try {
    work();
  } catch (error) {
    if (error instanceof kind) return error;
    throw error;
  }
  return expect.unreachable(`No ${kind.name} was thrown`);
}

export const asLines = (issues) => issues.map(({ path, message }) => `${path.join('.')}: ${message}`);

/** The issues of the `ValidationError` that `work` throws, each as `path: message`. */
export const faults = (work) => asLines(thrownBy(work, ValidationError).issues);

export async function rejectedFaults(promise) {
  const error = await promise.then(
    () => expect.unreachable('The call resolved'),
    (reason) => reason,
  );
  return faults(() => {
    throw error;
  });
}

/** The message of the fault in a model, which must come out by the time that its table is asked for. */
export const definitionFault = (define) => thrownBy(() => define().table, ModelDefinitionError).message;
