import { field, Model } from '@rerio/core';
import { expect, test } from 'vitest';
import { createProject, engineKinds, openDatabase } from '../harness/index.js';
import { range } from './support/checks.js';

const JOBS = Number(process.env.RERIO_JOBS ?? 200);
const WORKERS = 8;

class Job extends Model.define('Job', {
  state: field.string({ maxLength: 10, index: true }),
  worker: field.int({ nullable: true }),
}) {}

// 'done' sorts just before 'new', so each claim writes into the part of the index on which the others wait.
const worker = (source) => `
import { existsSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Database, field, Model } from '@rerio/core';
${source.import}

class Job extends Model.define('Job', { state: field.string(), worker: field.int({ nullable: true }) }) {}
const db = new Database({ dialect: ${source.dialect}, models: [Job] });
const worker = Number(process.env.WORKER);

await Job.query().exists();
writeFileSync('ready-' + worker, '');
for (let other = 1; other <= ${WORKERS}; other++) while (!existsSync('ready-' + other)) await sleep(5);

// An order by text, or a subquery, takes the way of several statements on every engine.
const waiting = Job.where({ state: 'new' }).limit(10);
const next = [waiting, waiting.orderBy('state'), Job.where(Job.ID.in(waiting))][worker % 3];
const taken = [];
for (let jobs; jobs?.length !== 0; await sleep(1)) {
  jobs = await next.update({ state: 'done', worker }, { returning: true });
  taken.push(...jobs.map((job) => [job.id, job.worker]));
}
console.log(JSON.stringify(taken));
await db.close();
`;

test.each(engineKinds)(
  'eight processes claim each job once on $name',
  async (engine) => {
    const { source } = await openDatabase(engine, [Job]);
    await Job.bulkCreate(range(JOBS).map(() => ({ state: 'new' })));
    const project = await createProject({ 'worker.mjs': worker(source) });
    const runs = await Promise.all(range(WORKERS).map((id) => project.run('worker.mjs', { env: { WORKER: `${id}` } })));
    expect(runs.filter(({ code }) => code !== 0).map(({ stderr }) => stderr)).toEqual([]);

    const taken = runs.flatMap(({ stdout }) => JSON.parse(stdout)).sort(([one], [other]) => one - other);
    expect(taken.map(([id]) => id)).toEqual(range(JOBS));
    expect(taken.map(([, worker]) => worker)).toEqual(await Job.query().pluck('worker'));
    expect(new Set(taken.map(([, worker]) => worker)).size).toBeGreaterThan(1);
  },
  120_000 + JOBS * 30,
);
