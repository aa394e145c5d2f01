import type { TypeMapping } from '../../dialect/type-mapping.js';
import { ValidationError } from '../../errors.js';
import { copyStored } from '../../field/stored-value.js';
import type { Term } from '../../sql/term.js';
import type { Domain } from '../../sql/term-details.js';

/** Reads one value that is not NULL. */
export type Reader = (raw: never) => unknown;

/** From what the driver gives for a term to what users get; `undefined` where those are the same. */
export function readerOf(types: TypeMapping, { type, domain }: Term): Reader | undefined {
  const decode = type && types.decoder(type);
  const fromStored = domain?.kind.fromStored ?? (type?.kind === 'json' ? JSON.parse : undefined);
  if (!fromStored) return decode;
  // A custom kind may keep what it is given, and the row must stay as it was read.
  const first = decode ?? copyStored;
  return (raw) => fromStored(first(raw) as never);
}

/** A reader that also takes NULL, and whose failure names the field. */
export function carefully(
  read: Reader | undefined,
  about: Pick<Domain, 'modelName' | 'name'>,
): (raw: unknown) => unknown {
  return (raw) => {
    try {
      return raw === null || read === undefined ? raw : read(raw as never);
    } catch (cause) {
      const message = `has a stored value that cannot be read: ${cause instanceof SyntaxError ? 'it is not JSON' : (cause as Error).message}`;
      throw new ValidationError(about.modelName, [{ path: [about.name], message }], { cause });
    }
  };
}

/** From what the driver gives for a term to its stored form. */
export function storedReader(types: TypeMapping, { type, domain }: Term): (raw: unknown) => unknown {
  return carefully(type && types.decoder(type), domain ?? { modelName: 'query', name: 'value' });
}
