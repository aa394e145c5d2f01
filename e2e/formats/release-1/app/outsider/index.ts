import type { Dialect } from '@rerio/core/dialect';
import { TinyCompiler } from './compiler.js';
import { tinyDriver } from './driver.js';
import { tinySchema } from './schema.js';
import { types } from './types.js';

/** A small dialect that Rerio does not know, on a SQLite file. It has no migrations and no JSON paths. */
export function tiny(path: string): Dialect {
  const compiler = new TinyCompiler(types);
  return { name: 'tiny', types, compiler, driver: tinyDriver(path), schema: tinySchema({ types, compiler }) };
}
