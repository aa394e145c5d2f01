import { ConnectionError, type Database, Model, ModelDefinitionError, RerioError } from '@rerio/core';
import { type LiveColumn, type LiveTable, tableLabel } from '@rerio/core/tooling';
import { counted } from '../../wording.js';
import { anyValue } from '../modelling/any-value.js';

const TIME_LIMIT_MS = 10_000;

/** Shows `see` each value but NULL in a table's first rows. Where it had to stop early, it gives a warning. */
export async function sampleValues(
  database: Database,
  table: LiveTable,
  columns: readonly LiveColumn[],
  limit: number,
  see: (column: LiveColumn, value: unknown) => void,
): Promise<string | undefined> {
  const fields = new Map(columns.map((column, at) => [`c${at}`, column]));
  const Sample = limit > 0 ? sampleModel(table, fields) : undefined;
  if (!Sample) return undefined;

  const query = Sample.query().using(database).primary().unordered().limit(limit).timeout(TIME_LIMIT_MS);
  const deadline = Date.now() + TIME_LIMIT_MS;
  let rows = 0;
  const partly = () =>
    `Only ${counted(rows, 'row')} of ${tableLabel(table)} could be read to choose its fields' kinds.`;
  try {
    for await (const row of query.stream() as AsyncIterable<object>) {
      for (const [name, column] of fields) {
        const value = Reflect.get(row, name);
        if (value !== null) see(column, value);
      }
      if (++rows % 1000 === 0 && Date.now() > deadline) return partly();
    }
    return undefined;
  } catch (error) {
    if (!(error instanceof RerioError) || error instanceof ConnectionError) throw error;
    const none = `The rows of ${tableLabel(table)} could not be read, so its fields follow the declared types.`;
    return `${rows > 0 ? partly() : none} ${error.message.replace(/^Sample: /, '')}`;
  }
}

/** Takes out of `fields` the columns that no model can name. Modelling meets them again, and lists them. */
function sampleModel({ name: table, schema }: LiveTable, fields: Map<string, LiveColumn>) {
  while (fields.size > 0) {
    const entries = [...fields].map(([name, column]) => {
      // Some drivers read a decimal as a float, unless the dialect knows to ask for its text.
      const declared = column.type.kind === 'decimal' && { type: column.declaredType };
      return [name, anyValue({ column: column.name, nullable: true, ...declared })];
    });
    try {
      return Model.define('Sample', Object.fromEntries(entries), { table, schema, readOnly: true, managed: false });
    } catch (error) {
      if (!(error instanceof ModelDefinitionError)) throw error;
      if (!fields.delete(/^Sample\.(\w+)/.exec(error.message)?.[1] ?? '')) fields.clear();
    }
  }
  return undefined;
}
