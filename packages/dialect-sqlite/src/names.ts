/** A name that is never read as a string, as one in double quotes may be where no column has it. */
export function certainName(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}
