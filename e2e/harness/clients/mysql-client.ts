import { basename } from 'node:path';
import { output } from '../process.js';
import { requireBinary } from '../servers/binaries.js';
import { type Client, makeClient } from './client.js';

const ESCAPES: Record<string, string> = { n: '\n', t: '\t', 0: '\0', '\\': '\\' };

// The client prints NULL and the text 'NULL' alike.
function decode(value: string): string | null {
  return value === 'NULL' ? null : value.replace(/\\([nt0\\])/g, (_, letter: string) => ESCAPES[letter]!);
}

/** The client and the dump program that are in `binDir`, or else installed, on the database that the URL names. */
export function mysqlClient(url: string, binDir = process.env.RERIO_MYSQL_BIN): Client {
  const { hostname, port, username, password, pathname } = new URL(url);
  const env = { MYSQL_PWD: decodeURIComponent(password) };
  const target = [
    '--no-defaults',
    '--protocol=tcp',
    '--default-character-set=utf8mb4',
    `--host=${hostname}`,
    `--port=${port || 3306}`,
    `--user=${decodeURIComponent(username)}`,
    ...(pathname.length > 1 ? [decodeURIComponent(pathname.slice(1))] : []),
  ];
  return makeClient(
    async (input) => {
      const flags = ['--batch', '--skip-column-names'];
      const send = (): Promise<string> =>
        output(requireBinary(['mariadb', 'mysql'], binDir), [...target, ...flags], { input, env }).catch((error) => {
          // MySQL cannot list its sessions while one of them runs a statement with a four-byte character.
          if (/^SELECT id FROM information_schema\.processlist/m.test(input) && /ERROR 3854/.test(error.message))
            return send();
          throw error;
        });
      const text = await send();
      return text
        .split('\n')
        .slice(0, -1)
        .map((row) => row.split('\t').map(decode));
    },
    async () => {
      const program = requireBinary(['mariadb-dump', 'mysqldump'], binDir);
      const flags = ['--no-data', '--compact', '--skip-lock-tables', '--no-tablespaces'];
      if (basename(program) === 'mysqldump') flags.push('--loose-set-gtid-purged=OFF');
      const dump = await output(program, [...target, ...flags], { env });
      return dump
        .replace(/^\/\*(M!999999|!\d+ SET ).*\n/gm, '')
        .replace(/ AUTO_INCREMENT=\d+/g, '')
        .trim();
    },
  );
}
