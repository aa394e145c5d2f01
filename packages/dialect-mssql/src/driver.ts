import { type Driver, loadDriver } from '@rerio/core/dialect';
import type Mssql from 'mssql';
import { MssqlConnection } from './connection.js';
import { classify } from './errors.js';
import { openLink } from './open-connection.js';
import type { MssqlSettings } from './options.js';

export function mssqlDriver(settings: MssqlSettings): Driver {
  const { host = 'localhost', port = 1433, database } = settings;
  return {
    pool: settings.pool,
    target: { system: 'microsoft.sql_server', host, port, database },
    // Each user has a default schema.
    identity: JSON.stringify([host, port, database, settings.user]),
    classify,
    async connect() {
      settings.requireAddress();
      const driver = await loadDriver<typeof Mssql>('mssql', () => import('mssql'));
      return new MssqlConnection(await openLink(driver, settings.connectionConfig()));
    },
  };
}
