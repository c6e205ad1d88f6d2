import { text } from 'node:stream/consumers';

import { serveOnLoopback, type LoopbackServer } from '../../servers/loopback';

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
export function startProxy(
  target: string,
  handle: (exchange: Exchange) => Answer | Promise<Answer>,
): Promise<LoopbackServer> {
  return serveOnLoopback(async (request, response) => {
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
}
