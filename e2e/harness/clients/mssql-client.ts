import { withGivenKeys } from '../given-keys.js';
import { output } from '../process.js';
import { requireBinary } from '../servers/binaries.js';
import { type Client, FIELD_END, makeClient, splitRows } from './client.js';

// sqlcmd has no dump, so the catalog stands in for one.
const SCHEMA = `
SELECT CONCAT_WS(' ', TABLE_SCHEMA, TABLE_NAME, COLUMN_NAME, DATA_TYPE, CHARACTER_MAXIMUM_LENGTH, NUMERIC_PRECISION,
  NUMERIC_SCALE, IS_NULLABLE, COLUMN_DEFAULT) FROM INFORMATION_SCHEMA.COLUMNS
UNION ALL SELECT CONCAT_WS(' ', t.name, i.name, i.is_unique, i.filter_definition)
  FROM sys.indexes i JOIN sys.tables t ON t.object_id = i.object_id
UNION ALL SELECT CONCAT_WS(' ', name, delete_referential_action, update_referential_action) FROM sys.foreign_keys
ORDER BY 1`;

/** sqlcmd, on the database that the URL names. */
export function mssqlClient(url: string): Client {
  const { hostname, port, username, password, pathname } = new URL(url);
  const env = { SQLCMDPASSWORD: decodeURIComponent(password) };
  const target = [
    '-S',
    `${hostname},${port || 1433}`,
    '-U',
    decodeURIComponent(username),
    '-d',
    pathname.slice(1) || 'master',
  ];
  // Without -y, long text is cut at 256 characters. With it, every value is padded.
  const flags = ['-b', '-C', '-I', '-x', '-y', '8000', '-h', '-1', '-s', FIELD_END];
  const sql = async (text: string) => {
    const input = `SET NOCOUNT ON\nGO\n${withGivenKeys({ kind: 'mssql' }, text)}\nGO\n`;
    const rows = splitRows(await output(requireBinary('sqlcmd'), [...target, ...flags], { input, env }), '\n');
    return rows.map((row) => row.map((value) => (value!.trim() === 'NULL' ? null : value!.trim())));
  };
  return makeClient(sql, async () => (await sql(SCHEMA)).join('\n'));
}
