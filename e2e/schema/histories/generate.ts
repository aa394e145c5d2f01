import { addRows, carryRows, isPossible, reusesName } from './design.js';
import { Editor } from './edits.js';
import { NO_EXTRAS, nextExtras } from './extras.js';
import { Random } from './random.js';
import { MISFIT } from './values.js';

const ATTEMPTS = 60;

/**
 * The versions of one random application. Each has its `design` with the rows that the migration should leave, the
 * `edits` that led there, its `extras`, and the rows to insert next (`added`, giving `filled`). A `failing` one may follow.
 */
export function generateHistory(seed, engine) {
  const random = new Random(seed);
  const editor = new Editor(random, engine);
  const versions = [];
  let before = { models: [] };

  const tryEdit = (design, wanted, name) => {
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const next = structuredClone(design);
      const edit = editor.edit(next, before, name);
      const isNew = JSON.stringify(next) !== JSON.stringify(design);
      if (!isNew || !isPossible(next, engine) || reusesName(before, next)) continue;
      if (carryRows(before, next) === wanted) return { design: next, edit };
    }
  };

  const opening = [...Array(random.between(2, 3)).fill('addModel'), 'addForeignKey', 'addForeignKey', 'addIndex'];
  const more = (least, most) => Array(random.between(least, most)).fill(undefined);
  for (const names of [[...opening, ...more(2, 6)], more(2, 8), more(2, 8)]) {
    let design = structuredClone(before);
    const edits = [];
    for (const name of names) {
      const result = tryEdit(design, undefined, name);
      if (!result) continue;
      design = result.design;
      edits.push(result.edit);
    }
    const filled = structuredClone(design);
    const added = addRows(filled, random);
    versions.push({ before, design, edits, added, filled, online: random.chance(0.25) });
    before = filled;
  }
  // The last version gets no new rows, so that its migration can be undone with those that it left.
  before = versions.at(-1).design;
  versions.at(-1).added = [];
  const misfit = random.chance(0.5) && tryEdit(before, MISFIT);
  const failing = misfit && { before, design: misfit.design, edits: [misfit.edit] };

  // One history in four has plain tables only.
  let extras = NO_EXTRAS;
  for (const version of [...versions, ...(failing ? [failing] : [])]) {
    const edits = seed % 4 === 0 || version === failing ? 0 : random.between(3, 7);
    extras = nextExtras(extras, version.design, random, engine, edits);
    Object.assign(version, { extras, engine });
  }
  return { versions, failing };
}
