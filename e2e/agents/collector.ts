import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { decode } from '@msgpack/msgpack';
import { onTestFinished } from 'vitest';

export interface Span {
  id: string;
  parent: string | undefined;
  name: string;
  /** The SQL, where it is a statement's. */
  text: string | undefined;
  failed: boolean;
}

function fromDatadog(body: Buffer): Span[] {
  const traces = decode(body, { useBigInt64: true }) as any[][];
  return traces
    .flat()
    .sort((one, other) => Number(BigInt(one.start) - BigInt(other.start)))
    .map((span) => ({
      id: String(span.span_id),
      parent: String(span.parent_id),
      name: span.name,
      text: span.type === 'sql' ? span.resource : undefined,
      failed: Boolean(span.error),
    }));
}

function fromSentry(body: Buffer): Span[] {
  const items = body
    .toString()
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
  return items
    .filter((item) => item.type === 'transaction' && item.contexts)
    .flatMap(({ transaction, contexts, spans }) => [{ ...contexts.trace, description: transaction }, ...spans])
    .map((span) => ({
      id: span.span_id,
      parent: span.parent_span_id,
      name: span.description,
      text: span.data['db.query.text'],
      failed: (span.status ?? 'ok') !== 'ok',
    }));
}

const READERS: Record<string, (body: Buffer) => Span[]> = {
  '/v0.4/traces': fromDatadog,
  '/api/1/envelope/': fromSentry,
  '/spans': (body) => JSON.parse(body.toString()),
};

/** Inside a test: a server on loopback that stands in for each agent's backend. Agents send only spans that ended. */
export async function startCollector(): Promise<{ url: string; spans: Span[] }> {
  const spans: Span[] = [];
  const server = createServer(async (request, response) => {
    const body = await buffer(request);
    const read = READERS[request.url!.split('?')[0]!];
    if (read) spans.push(...read(request.headers['content-encoding'] === 'gzip' ? gunzipSync(body) : body));
    response.writeHead(read ? 200 : 404, { connection: 'close' }).end('{}');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, spans };
}
