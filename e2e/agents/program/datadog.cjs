Object.assign(process.env, {
  DD_INSTRUMENTATION_TELEMETRY_ENABLED: 'false',
  DD_REMOTE_CONFIGURATION_ENABLED: 'false',
  DD_CRASHTRACKING_ENABLED: 'false',
  DD_FEATURE_FLAGS_ENABLED: 'false',
  DD_AGENTLESS_ENABLED: 'false',
  DD_PROFILING_ENABLED: 'false',
  DD_RUNTIME_METRICS_ENABLED: 'false',
  DD_TRACE_GIT_METADATA_ENABLED: 'false',
  DD_TRACE_STARTUP_LOGS: 'false',
});

const tracer = require('dd-trace').init({
  url: process.env.COLLECTOR_URL,
  protocolVersion: '0.4',
  sampleRate: 1,
  dbmPropagationMode: 'full',
});

exports.inSpan = (name, work) => tracer.trace(name, () => work());
// It sends its traces before the process exits.
exports.flush = async () => {};
