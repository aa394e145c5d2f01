import { expect, test } from 'vitest';
import { createProject, enginesOf, freshDatabase } from '../harness/index.js';

test.each(enginesOf('mysql'))("a new project's unique text tells emoji apart, on $name", async (engine) => {
  const store = await freshDatabase(engine);
  const project = await createProject({ '.env': `DATABASE_URL=${store.url}\n` });
  for (const args of [['init', '--dialect', 'mysql'], ['make'], ['migrate'], ['check']]) {
    expect(await project.rerio(args), args[0]).toMatchObject({ code: 0 });
  }
  await store.script("INSERT INTO user (name, email) VALUES ('up', '👍'), ('down', '👎')");
  expect(await store.sql("SELECT name FROM user WHERE email = '👎'")).toEqual([['down']]);
});
