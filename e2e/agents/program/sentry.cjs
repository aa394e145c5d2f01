const Sentry = require('@sentry/node');

Sentry.init({
  dsn: `${process.env.COLLECTOR_URL.replace('//', '//key@')}/1`,
  tracesSampleRate: 1,
  traceLifecycle: 'static',
  sendClientReports: false,
  spotlight: false,
});

exports.inSpan = (name, work) => Sentry.startSpan({ name }, work);
exports.flush = () => Sentry.close();
