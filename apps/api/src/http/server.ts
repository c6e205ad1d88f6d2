import { randomUUID } from 'node:crypto';
import { STATUS_CODES, type IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { Logger } from '@margay/sdk';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import type { ApiSettings } from '../settings';
import { isV1 } from './conventions';
import { HttpError } from './failure';
import { LIMITS } from './limits';
import { Responder } from './responder';

/** The HTTP server, with what holds for every request and no routes. */
export function createServer(settings: ApiSettings, logger: Logger): FastifyAdapter {
  const adapter = new FastifyAdapter({
    skipMiddie: true,
    http: { maxHeaderSize: LIMITS.headerBytes },
    requestTimeout: LIMITS.receiveSeconds * 1000,
    routerOptions: { maxParamLength: LIMITS.headerBytes, querystringParser: () => ({}) },
    clientErrorHandler: refuseUnreadable,
    requestIdHeader: false,
    genReqId: () => `req-${randomUUID()}`,
    rewriteUrl: ({ url = '/' }: IncomingMessage) => canonicalUrl(url),
    frameworkErrors: (error: FastifyError, _request: FastifyRequest, response: FastifyReply) =>
      new Responder(logger).fail(response, new HttpError(400, error.message)),
  });
  const server = adapter.getInstance();
  // A body is read only once its sender is known, and by a parser that keeps every digit.
  server.removeAllContentTypeParsers();
  server.addContentTypeParser('*', (_request, _payload, done) => done(null));
  server.addHook('onRequest', (request, response, done) => {
    response.headers({
      'x-openstack-request-id': request.id,
      'x-content-type-options': 'nosniff',
      'cache-control': 'no-store',
    });
    done();
  });
  server.addHook('onResponse', ({ id, method, originalUrl, headers }, response, done) => {
    const globalRequestId = /^req-[\da-f-]{36}$/.exec(String(headers['x-openstack-request-id']))?.[0];
    const fields = { requestId: id, globalRequestId, milliseconds: Math.round(response.elapsedTime) };
    const log = method === 'GET' || method === 'HEAD' ? 'debug' : 'info';
    logger[log](fields, `${method} ${originalUrl.split('?')[0]} ${response.statusCode}`);
    done();
  });
  // HAProxy's default check.
  server.addHook('onRequest', ({ method, url, headers }, response, done) => {
    if (method !== 'OPTIONS' || url !== '/' || headers['access-control-request-method']) return done();
    void response.header('allow', 'GET, HEAD, OPTIONS').send();
  });
  if (settings.allowedOrigins.length > 0) allowOrigins(adapter, settings);
  return adapter;
}

const UNREADABLE: Record<string, [status: number, message: string]> = {
  HPE_HEADER_OVERFLOW: [431, `The URL and headers are larger than the limit of ${LIMITS.headerBytes} bytes`],
  ERR_HTTP_REQUEST_TIMEOUT: [408, 'The request took too long to arrive'],
};

/** Unlike Fastify's own answer, this names the limit and tells the client not to use the connection again. */
function refuseUnreadable({ code }: { code: string }, socket: Socket): void {
  const [status, message] = UNREADABLE[code] ?? [400, 'The request is not valid HTTP'];
  const body = JSON.stringify({ message });
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\nContent-Type: application/json`;
  if (socket.writable) socket.write(`${head}\r\nContent-Length: ${body.length}\r\n\r\n${body}`);
  socket.destroy();
}

/**
 * An endpoint in the catalog may end in a slash, so clients send doubled ones. In v1 a trailing slash means
 * nothing, and `billing` is the older name of `rating`.
 */
function canonicalUrl(sent: string): string {
  const url = sent.replace(/^\/[^?]*/, (path) => path.replace(/\/{2,}/g, '/'));
  if (!isV1(url) && !/^\/(?:v2|healthcheck)\/(?:\?|$)/.test(url)) return url;
  return url.replace(/^([^?]*?)\/(?=\?|$)/, '$1').replace(/^\/v1\/billing(?=[/?]|$)/, '/v1/rating');
}

function allowOrigins(adapter: FastifyAdapter, { allowedOrigins, cors }: ApiSettings): void {
  adapter.enableCors({
    origin: allowedOrigins.includes('*') ? '*' : [...allowedOrigins],
    credentials: cors.allow_credentials,
    methods: cors.allow_methods,
    allowedHeaders: ['Content-Type', ...cors.allow_headers],
    exposedHeaders: cors.expose_headers,
    maxAge: cors.max_age,
    strictPreflight: false,
  });
}
