import * as rerio from '@rerio/core';
import { mysql } from '@rerio/dialect-mysql';
import { postgres } from '@rerio/dialect-postgres';
import work from './work.cjs';

await work(rerio, { mysql, postgres });
