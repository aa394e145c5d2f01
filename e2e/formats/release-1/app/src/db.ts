import { Database } from '@rerio/core';
import type { Dialect } from '@rerio/core/dialect';
import { mysql } from '@rerio/dialect-mysql';
import { postgres } from '@rerio/dialect-postgres';
import { sqlite } from '@rerio/dialect-sqlite';
import { tiny } from '../outsider/index.js';
import * as models from './models.js';

const url = process.env.DATABASE_URL!;
const dialects: Record<string, (url: string) => Dialect> = {
  mysql,
  postgres,
  sqlite,
  tiny: () => tiny(url.slice('tiny:'.length)),
};

export const db = new Database({ dialect: dialects[url.split(':')[0]!]!(url), models });
