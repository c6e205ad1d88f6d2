import { request as forward, type IncomingMessage } from 'node:http';
import { serveOnLoopback } from './loopback';

/** What to do with a request in place of passing it on: answer with a status, or never answer. */
export type Fault = number | 'hang' | undefined;

/** An HTTP proxy on loopback in front of `target`. `intercept` sees each request first, and may delay it. */
export async function startFaultProxy(
  target: string,
  intercept: (request: IncomingMessage) => Fault | Promise<Fault>,
) {
  const statuses: number[] = [];
  const server = await serveOnLoopback(async (request, response) => {
    const fault = await intercept(request);
    if (fault === 'hang') return;
    if (fault) return void response.writeHead(fault).end();
    const upstream = forward(
      target + request.url,
      { method: request.method, headers: request.headers },
      (reply) => {
        statuses.push(reply.statusCode!);
        reply.pipe(response.writeHead(reply.statusCode!, reply.headers));
      },
    );
    request.pipe(upstream.on('error', () => response.destroy()));
  });
  return {
    ...server,
    /** Those of the target's own replies. */
    statuses,
  };
}
