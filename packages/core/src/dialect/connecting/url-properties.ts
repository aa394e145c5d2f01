import { ConnectionError } from '../../errors.js';

/** What JDBC, Prisma and ADO.NET call the parameters, as `folded` gives their names. */
const ALIASES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    host: ['server', 'servername'],
    port: ['portnumber'],
    user: ['username', 'userid', 'uid'],
    password: ['pwd'],
    database: ['databasename', 'initialcatalog'],
    connect_timeout: ['logintimeout', 'connectiontimeout'],
    appName: ['applicationname'],
  }).flatMap(([name, aliases]) => aliases.map((alias) => [alias, name] as const)),
);

const PROPERTY = /[;\s]*([a-z][\w -]*)=\s*(?:\{((?:[^}]|\}\})*)\}\s*|(?![{\s])([^;]*))(?:;[;\s]*|$)/iy;

function folded(name: string): string {
  return name.toLowerCase().replace(/[ _-]/g, '');
}

/** The known parameter that a property stands for. */
export function parameterOf(property: string, known: readonly string[]): string | undefined {
  if (known.includes(property)) return property;
  const name = folded(property);
  return known.find((other) => folded(other) === name) ?? known.find((other) => other === ALIASES.get(name));
}

/** Reads `;name=value;name={value}`. As in JDBC, a value is taken as written, and `}}` within braces is one brace. */
export function parseProperties(text: string, known: readonly string[]): [name: string, value: string][] {
  const properties: [string, string][] = [];
  PROPERTY.lastIndex = 0;
  while (PROPERTY.lastIndex < text.length) {
    const [, name, braced, plain] = PROPERTY.exec(text) ?? [];
    if (name === undefined) {
      throw new ConnectionError(
        'After a ; the database URL takes name=value. Put a value that holds a ; or starts with { in braces, and ' +
          'double each } inside, as in password={a;b}.',
      );
    }
    properties.push([parameterOf(name.trim(), known) ?? name, braced?.replaceAll('}}', '}') ?? plain!.trim()]);
  }
  return properties;
}
