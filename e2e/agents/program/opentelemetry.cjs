const { SpanStatusCode } = require('@opentelemetry/api');
const { registerInstrumentations } = require('@opentelemetry/instrumentation');
const { MySQL2Instrumentation } = require('@opentelemetry/instrumentation-mysql2');
const { PgInstrumentation } = require('@opentelemetry/instrumentation-pg');
const { NodeTracerProvider } = require('@opentelemetry/sdk-trace-node');

const started = [];
// A bare provider, since the full SDK would run its resource detectors.
const provider = new NodeTracerProvider({ spanProcessors: [{ onStart: (span) => started.push(span), onEnd() {} }] });
provider.register();
const options = { addSqlCommenterCommentToQueries: true };
registerInstrumentations({ instrumentations: [new PgInstrumentation(options), new MySQL2Instrumentation(options)] });

exports.inSpan = (name, work) =>
  provider.getTracer('test').startActiveSpan(name, (span) => work().finally(() => span.end()));

exports.flush = async () => {
  const open = started.filter((span) => !span.ended);
  if (open.length > 0) throw new Error(`These spans never ended: ${open.map(({ name }) => name)}`);
  const spans = started.map((span) => ({
    id: span.spanContext().spanId,
    parent: span.parentSpanContext?.spanId,
    name: span.name,
    text: span.attributes['db.query.text'],
    failed: span.status.code === SpanStatusCode.ERROR,
  }));
  await fetch(`${process.env.COLLECTOR_URL}/spans`, { method: 'POST', body: JSON.stringify(spans) });
};
