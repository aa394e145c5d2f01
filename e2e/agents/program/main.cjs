require(`./${process.env.AGENT}.cjs`);
const rerio = require('@rerio/core');
const { mysql } = require('@rerio/dialect-mysql');
const { postgres } = require('@rerio/dialect-postgres');

require('./work.cjs')(rerio, { mysql, postgres });
