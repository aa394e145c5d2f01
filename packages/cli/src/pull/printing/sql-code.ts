import type { SchemaSql } from '@rerio/core/tooling';
import { Call, type Code, SqlTemplate } from './code.js';

/** An expression from the catalog as an `sql` template. Its columns become whatever `column` makes of them. */
export function sqlCode(sql: SchemaSql, column: (name: string) => Code = (name) => new Call('sql.id', name)): Code {
  const texts = [''];
  const values: Code[] = [];
  for (const part of sql) {
    if (typeof part === 'string') {
      texts.push(texts.pop() + part);
      continue;
    }
    if ('column' in part) values.push(column(part.column));
    else if ('id' in part) values.push(new Call('sql.id', part.id));
    else if ('value' in part) values.push(part.value);
    else if ('call' in part) throw new TypeError('A catalog gives plain SQL, and no calls.');
    else {
      const choices = Object.entries(part.dialects).map(([dialect, own]) => [dialect, sqlCode(own, column)]);
      values.push(new Call('sql.perDialect', Object.fromEntries(choices)));
    }
    texts.push('');
  }
  return new SqlTemplate(texts.map(withoutLineBreaks(texts)), values);
}

/** Some engines keep an expression's own layout. A line break in it matters only in a string, or after a comment. */
function withoutLineBreaks(texts: readonly string[]): (text: string) => string {
  if (texts.some((text) => /--|#|\\|\$|["`[]/.test(text))) return (text) => text;
  return (text) => text.replace(/('[^']*')|\s*\n\s*/g, (_, string?: string) => string ?? ' ');
}
