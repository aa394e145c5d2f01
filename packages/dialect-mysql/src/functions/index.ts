import {
  type FunctionSpellings,
  fromArguments,
  named,
  STANDARD_FUNCTIONS,
  UnsupportedError,
} from '@rerio/core/dialect';
import type { MysqlServer } from '../server.js';
import { CASTS } from './casts.js';
import { DATES } from './dates.js';
import { jsonFunctions } from './json.js';

export function mysqlFunctions(server: MysqlServer): Required<FunctionSpellings> {
  return {
    ...STANDARD_FUNCTIONS,
    ...CASTS,
    ...DATES,
    ...jsonFunctions(server),
    concat: fromArguments((...parts) => `CONCAT_WS('', ${parts.join(', ')})`),
    // MariaDB's decimal remainder may be a negative zero, which is not equal to zero.
    mod: (call, sql) => `(${STANDARD_FUNCTIONS.mod(call, sql)} + 0)`,
    random: named('RAND'),
    /** SEPARATOR takes no bound value, so each text brings its own. */
    stringAgg(call, sql) {
      if (call.over) throw new UnsupportedError('MySQL has no stringAgg() over a window. Use it in a subquery.');
      const [text, separator] = sql.args(call);
      const joined = `GROUP_CONCAT(CONCAT(${separator}, ${text}) ORDER BY ${sql.orderList(call.orderBy!)} SEPARATOR '')`;
      return `SUBSTRING(${joined}, CHAR_LENGTH(${separator}) + 1)`;
    },
  };
}
