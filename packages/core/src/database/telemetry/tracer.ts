/** The part of an OpenTelemetry span that Rerio uses. */
export interface TracerSpan {
  setAttribute(key: string, value: string | number | boolean): unknown;
  setStatus(status: { code: number; message?: string }): unknown;
  end(): void;
}

export interface TracerSpanOptions {
  kind?: number;
  attributes?: Record<string, string | number | boolean | undefined>;
}

/** The part of an OpenTelemetry tracer that Rerio uses. `trace.getTracer(name)` gives one. */
export interface Tracer {
  startSpan(name: string, options?: TracerSpanOptions): TracerSpan;
  startActiveSpan<F extends (span: TracerSpan) => unknown>(
    name: string,
    options: TracerSpanOptions,
    work: F,
  ): ReturnType<F>;
}
