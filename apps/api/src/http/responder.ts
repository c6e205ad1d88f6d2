import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { LOGGER } from '@margay/core';
import { isRecord, isReply, messageOf, Pacer, parseFields, type Logger, type Reply } from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { errorBodyOf } from './conventions';
import type { Endpoint } from './endpoint';
import { toHttpError } from './failure';
import { stringifyLargeJson } from './large-json';
import { LIMITS } from './limits';

const JSON_TYPE = 'application/json; charset=utf-8';

/** Turns what a handler gave, or threw, into an HTTP reply. */
@Injectable()
export class Responder {
  constructor(@Inject(LOGGER) private readonly logger: Logger) {}

  async answer(response: FastifyReply, endpoint: Endpoint, result: unknown): Promise<void> {
    const { body, stream, bytes, headers = {}, ...rest }: Reply = isReply(result) ? result : { body: result };
    const status = rest.status ?? endpoint.status ?? (body === undefined && !stream && !bytes ? 204 : 200);
    let payload: Readable | Buffer | string | undefined;
    if (stream) payload = await this.open(stream, response);
    else if (bytes)
      payload = Symbol.asyncIterator in bytes ? await this.open(bytes, response) : Buffer.from(bytes);
    else if (body !== undefined)
      payload = await stringifyLargeJson(status < 300 ? checkOutput(endpoint, body) : body, new Pacer());
    if (payload !== undefined) response.type(JSON_TYPE);
    response.code(status).headers(headers).send(payload);
  }

  fail(response: FastifyReply, error: unknown): void {
    const { id, method, url } = response.request;
    const failure = toHttpError(error, id);
    const fields = { requestId: id, method, path: url.split('?')[0] };
    if (failure.status === 503) this.logger.warn(fields, failure.message);
    else if (failure.status >= 500 && !response.raw.destroyed) {
      this.logger.error({ ...fields, stack: (error as Error | undefined)?.stack }, messageOf(error));
    }
    const body = JSON.stringify(errorBodyOf(url, failure));
    response
      .code(failure.status)
      .headers({
        ...failure.headers,
        'x-openstack-request-id': id,
        'content-length': Buffer.byteLength(body),
      })
      .type(JSON_TYPE)
      .send(wouldCutOff(response) ? Readable.from(lingering(body, response.request.raw)) : body);
  }

  /** Waits for the first part, so that a failure before it still gets a status of its own. */
  private async open(parts: AsyncIterable<string | Uint8Array>, response: FastifyReply): Promise<Readable> {
    const iterator = parts[Symbol.asyncIterator]();
    const first = await iterator.next();
    if (response.request.method === 'HEAD') {
      await iterator.return?.();
      return Readable.from([]);
    }
    // With no read-ahead, all that came before a failure has been written, and is flushed before the cut.
    const next = () =>
      iterator.next().catch(async (error: unknown) => {
        if (response.raw.headersSent) await new Promise((flushed) => response.raw.write('', flushed));
        throw error;
      });
    const rest = { [Symbol.asyncIterator]: () => ({ next, return: iterator.return?.bind(iterator) }) };
    const stream = Readable.from(rest, { highWaterMark: 0 });
    if (!first.done) stream.unshift(first.value);
    return stream.on('error', (error) => {
      if (!response.raw.destroyed) {
        this.logger.warn({ requestId: response.request.id }, `reply cut short: ${messageOf(error)}`);
      }
      response.raw.destroy();
    });
  }
}

/** Whether ending the reply would close the connection while the client is still sending. */
function wouldCutOff({ request, raw }: FastifyReply): boolean {
  return !raw.shouldKeepAlive && !request.raw.complete && !request.raw.destroyed;
}

/** Gives the reply at once, but ends after the request: many clients read nothing until they have sent all. */
async function* lingering(reply: string, request: IncomingMessage): AsyncGenerator<string> {
  yield reply;
  const signal = AbortSignal.timeout(LIMITS.lingerSeconds * 1000);
  await finished(request.resume(), { signal }).catch(() => undefined);
}

/** The body with the defaults of the route's `output`. One that does not fit it is the route's fault. */
function checkOutput({ output }: Endpoint, body: unknown): unknown {
  if (!output) return body;
  const [fault] = parseFields(output, body).faults;
  if (fault || !isRecord(body)) throw new Error(`the reply's '${fault?.path.join('.')}' ${fault?.reason}`);
  const defaults = Object.entries(output)
    .filter(([name]) => body[name] === undefined)
    .map(([name, field]) => [name, field.default] as const);
  return { ...body, ...Object.fromEntries(defaults) };
}
