import { type Capabilities, forDialect, isTextType, type SqlNode } from '@rerio/core/dialect';

/** The type whose equality a column of text has. */
function equalityOf(declared = 'text'): string {
  if (/^(?:bpchar|n?char|character)\b(?!\s+varying)/i.test(declared)) return 'bpchar';
  return /^(?:text|varchar|character|char)\b/i.test(declared) ? 'text' : declared;
}

/** A foreign key compares with the type and the collation of the column that it refers to. */
export const referringKey: Capabilities['referringKey'] = (key, referenced) => {
  if (!isTextType(key.type) && !isTextType(referenced.type)) return key;
  const [own, wanted] = [key, referenced].map(({ type }) => equalityOf(forDialect(type?.sqlType, 'postgres')));
  const [ownCollation, collation] = [key, referenced].map((column) => forDialect(column.collation, 'postgres'));
  const parts: (string | SqlNode)[] = [key];
  if (own !== wanted) parts.push(`::${wanted}`);
  // The default gives way to any other by itself.
  if (ownCollation !== undefined && ownCollation !== collation)
    parts.push(' COLLATE ', { kind: 'identifier', names: [collation ?? 'default'] });
  return parts.length === 1 ? key : { kind: 'template', parts, type: referenced.type };
};
