import type { Engine } from './engines/engine.js';

/** An INSERT with a list of columns, up to its semicolon or the end of its batch. */
const INSERT = /\bINSERT INTO\s+([^\s(]+)\s*\(([^)]*)\)(?:'[^']*'|(?!\nGO\b)[^;'])*;?/gi;

const quoted = (text: string) => `N'${text.replaceAll("'", "''")}'`;

/** Plain SQL whose inserts may give values for an auto-incrementing key. Only SQL Server needs to be told. */
export function withGivenKeys(engine: Pick<Engine, 'kind'>, script: string): string {
  if (engine.kind !== 'mssql') return script;
  return script.replace(INSERT, (insert, table: string, columns: string) => {
    const names = columns.split(',').map((name) => quoted(name.trim().replace(/^["[](.*)["\]]$/, '$1')));
    const identity = `sys.identity_columns WHERE object_id = OBJECT_ID(${quoted(table)}) AND name IN (${names.join(', ')})`;
    const turn = (state: string) => `IF EXISTS (SELECT 1 FROM ${identity}) SET IDENTITY_INSERT ${table} ${state};`;
    return [turn('ON'), insert.endsWith(';') ? insert : `${insert}\n;`, turn('OFF')].join('\n');
  });
}
