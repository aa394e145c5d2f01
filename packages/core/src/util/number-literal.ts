/** A number as SQL text. It refuses anything else, since the text goes into a statement unquoted. */
export function numberLiteral(value: unknown): string {
  const text = String(value);
  if (!/^-?\d+(?:\.\d+)?(?:e[+-]?\d+)?$/.test(text)) throw new TypeError('Only a finite number can be written in SQL.');
  return text;
}
