import { defineConfig } from '@rerio/cli';
import { db } from './src/db.js';

export default defineConfig({ database: db, migrations: './migrations' });
