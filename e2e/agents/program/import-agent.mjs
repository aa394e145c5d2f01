// For `node --import`: starts an agent as its makers advise for ES modules.
import { register } from 'node:module';

const { AGENT } = process.env;
if (AGENT === 'opentelemetry') register('@opentelemetry/instrumentation/hook.mjs', import.meta.url);
await import(`./${AGENT}.cjs`);
if (AGENT === 'datadog') await import('dd-trace/register.js');
