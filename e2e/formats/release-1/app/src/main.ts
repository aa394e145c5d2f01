// With --seed, it fills the tables first and gives its own cursors. Otherwise it goes on from those in cursors.json.
import { readFileSync } from 'node:fs';
import { db } from './db.js';
import { orders, read, write } from './questions.js';
import { seed } from './seed.js';

const cursors: Record<string, string> = {};
if (process.argv.includes('--seed')) {
  await db.createTables();
  await seed();
  for (const [name, query] of Object.entries(orders)) cursors[name] = (await query().cursorPage({ size: 2 })).next!;
} else Object.assign(cursors, JSON.parse(readFileSync('cursors.json', 'utf8')));

console.log(JSON.stringify({ read: await read(cursors), write: await write() }));
await db.close();
