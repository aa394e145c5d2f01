import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { mysqlClient } from '../clients/mysql-client.js';
import { findBinary, requireBinary } from './binaries.js';
import { Server, type ServerOptions } from './server.js';

const SERVER = ['mariadbd', 'mysqld'];

export interface MysqlServerOptions extends ServerOptions {
  /** Starts with no data, for a node that copies a cluster's. Give the cluster's `password` too. */
  empty?: boolean;
}

/** A throwaway MariaDB or MySQL. `RERIO_MYSQL_BIN` names another folder of binaries for every server. */
export class MysqlServer extends Server<MysqlServerOptions> {
  static readonly installCommand = 'sudo apt-get install mariadb-server';
  static isInstalled(): boolean {
    return [SERVER, ['mariadb', 'mysql']].every((names) => findBinary(names, process.env.RERIO_MYSQL_BIN));
  }

  readonly user = 'rerio';
  readonly socket = join(this.dir, 'mysql.sock');
  readonly #program = requireBinary(SERVER, this.options.binDir ?? process.env.RERIO_MYSQL_BIN);
  #firstStart: string[] = [];
  #layout: string[] = [];

  /** The URL of a user with every privilege. It names no database. */
  get url(): string {
    return `mysql://${this.user}:${encodeURIComponent(this.password)}@${this.host}:${this.port}/`;
  }

  protected async initialize(): Promise<void> {
    if (this.options.empty) {
      await this.runAsOwner('mkdir', [this.dataDir]);
      return;
    }
    if (/mariadb/i.test(await this.runAsOwner(this.#program, ['--version']))) {
      const installer = requireBinary(['mariadb-install-db', 'mysql_install_db'], this.options.binDir);
      await this.runAsOwner(installer, [...this.#storageFlags(), '--skip-test-db', '--skip-name-resolve']);
    } else {
      const base = dirname(dirname(this.#program));
      const messages = join(base, 'share/mysql');
      this.#layout = [`--basedir=${base}`];
      // The 5.7 of conda-forge does not find its own error messages.
      if (existsSync(join(messages, 'english'))) this.#layout.push(`--lc-messages-dir=${messages}`);
      await this.runAsOwner(this.#program, [...this.#storageFlags(), '--initialize']);
    }
    const password = this.password.replace(/['\\]/g, '\\$&');
    const grants = [
      `CREATE USER '${this.user}'@'%' IDENTIFIED BY '${password}';`,
      `GRANT ALL ON *.* TO '${this.user}'@'%' WITH GRANT OPTION;`,
    ];
    this.#firstStart = [`--init-file=${this.writeFile('grants.sql', grants.join('\n'))}`];
  }

  protected command(): [string, ...string[]] {
    return [
      this.#program,
      ...this.#storageFlags(),
      ...this.#firstStart.splice(0),
      `--bind-address=${this.host}`,
      `--port=${this.port}`,
      `--socket=${this.socket}`,
      '--skip-name-resolve',
      '--max-connections=400',
      '--default-time-zone=+05:45',
      '--loose-log-warnings=1',
      // Oracle's builds name a system folder here, and version 8 would listen on a second port.
      `--secure-file-priv=${this.dir}`,
      '--loose-mysqlx=0',
    ];
  }

  protected probe(): Promise<unknown> {
    return mysqlClient(this.url, this.options.binDir).sql('SELECT 1');
  }

  #storageFlags(): string[] {
    return [
      '--no-defaults',
      ...this.#layout,
      `--datadir=${this.dataDir}`,
      // Written but not synced: a commit survives a killed server, though not a lost machine.
      '--innodb-flush-log-at-trx-commit=2',
      '--innodb-flush-method=nosync',
      '--innodb-doublewrite=0',
      // MySQL 9 has only the second of these, and MariaDB only the first.
      '--loose-innodb-log-file-size=32M',
      '--loose-innodb-redo-log-capacity=64M',
      '--loose-debug-no-sync',
      // MySQL 8 keeps a binary log, and syncs it at each commit. `args` can turn it on again.
      '--skip-log-bin',
    ];
  }
}
