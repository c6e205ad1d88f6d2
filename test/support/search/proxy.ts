import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

import { LOOPBACK } from '../servers';

export interface Answer {
  readonly status: number;
  readonly body: string;
}

export interface Exchange {
  readonly path: string;
  readonly body: string;
  /** Asks the real server, with this body in place of the client's. */
  forward(body?: string): Promise<Answer>;
}

/** Stands before a real search server, to spoil some of its answers. */
export async function startProxy(
  target: string,
  handle: (exchange: Exchange) => Answer | Promise<Answer>,
): Promise<{ url: string; stop(): void }> {
  const server = createServer(async (request, response) => {
    const { method, url: path = '' } = request;
    const original = await text(request);
    const forward = async (body = original): Promise<Answer> => {
      const headers = { 'content-type': request.headers['content-type'] ?? '' };
      const reply = await fetch(target + path, { method, headers, body: body || null });
      return { status: reply.status, body: await reply.text() };
    };
    const { status, body } = await handle({ path, body: original, forward });
    response.writeHead(status, { 'content-type': 'application/json', 'x-elastic-product': 'Elasticsearch' });
    response.end(body);
  });
  await once(server.listen(0, LOOPBACK), 'listening');
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`,
    stop: () => server.close().closeAllConnections(),
  };
}
