/** How one catalog is read. Its row is `o`, and all the members but `catalog` are SQL. */
export interface Source {
  readonly catalog: string;
  readonly kind: string;
  readonly name: string;
  /** The id of its schema; or else that of its table, which is then `t`. */
  readonly namespace?: string;
  readonly table?: string;
  readonly visible?: string;
  readonly joins?: string;
  readonly where?: string;
  readonly signature?: string;
  readonly statements?: string;
  readonly details?: string;
}

/** The name of `o` as SQL. */
export const own = (name: string) =>
  `CASE WHEN n.nspname = current_schema() THEN '' ELSE quote_ident(n.nspname) || '.' END || quote_ident(${name})`;
/** Settings in brackets, each on its own line. Those that are NULL are left out. */
export const settings = (...items: string[]) => `E' (\\n  ' || concat_ws(E',\\n  ', ${items.join(', ')}) || E'\\n)'`;
export const routine = (label: string, id: string) => `'${label} = ' || nullif(${id}::oid, 0)::regproc`;
export const operator = (id: string) =>
  `(SELECT format('OPERATOR(%s.%s)', oprnamespace::regnamespace, oprname) FROM pg_operator WHERE oid = ${id})`;
export const inSchema = (catalog: string, prefix: string, id: string) =>
  `(SELECT format('%s.%I', ${prefix}namespace::regnamespace, ${prefix}name) FROM ${catalog} WHERE oid = ${id})`;
export const collate = (id: string, type: string) =>
  `' COLLATE ' || nullif(${id}, (SELECT typcollation FROM pg_type WHERE oid = ${type}))::regcollation`;
export const firing = (state: string) =>
  `CASE ${state} WHEN 'D' THEN ' DISABLE' WHEN 'R' THEN ' ENABLE REPLICA' WHEN 'A' THEN ' ENABLE ALWAYS' END`;
