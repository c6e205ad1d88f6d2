import { StringDecoder } from 'node:string_decoder';
import { createSecureContext, type SecureContext } from 'node:tls';
import { HttpError, InfluxDB, type Transport } from '@influxdata/influxdb-client';
import { readPem, safeUrl, usualAuthorities } from '@margay/http-client';
import { messageOf, UnavailableError } from '@margay/sdk';
import type { Options } from './options';

export interface Request {
  readonly method: 'GET' | 'POST';
  readonly path: string;
  readonly query: Readonly<Record<string, string>>;
  readonly body?: string;
  readonly contentType?: string;
  /** Seconds for which the server may stay silent; 0 for no limit. */
  readonly timeout: number;
  readonly signal?: AbortSignal;
}

/** These say nothing about the points or scopes in a request: any other would fail too. */
const GENERAL_STATUSES = [401, 403, 404, 429];

/**
 * Requests through the client's transport. Its write API is passed by, because that only logs a
 * failed automatic flush, and repeats writes after its caller has given up.
 */
export class Connection {
  private transport?: Transport;

  constructor(
    private readonly url: string,
    private readonly authorization: string | undefined,
    private readonly tls: Pick<Options, 'cafile' | 'insecure'>,
  ) {}

  async text(request: Request): Promise<string> {
    const lines = [];
    for await (const line of this.lines(request)) lines.push(line);
    return lines.join('\n');
  }

  /** The lines of a successful reply, as they arrive. */
  async *lines(request: Request): AsyncGenerator<string> {
    const decoder = new StringDecoder();
    let rest = '';
    for await (const chunk of this.chunks(request)) {
      const lines = decoder.write(Buffer.from(chunk)).split('\n');
      lines[0] = rest + lines[0];
      rest = lines.pop()!;
      yield* lines.filter((line) => line !== '');
    }
    if (rest !== '') yield rest;
  }

  private async *chunks(request: Request): AsyncGenerator<Uint8Array> {
    const {
      method,
      path,
      query,
      body = '',
      contentType = 'text/plain; charset=utf-8',
      timeout,
      signal,
    } = request;
    const transport = (this.transport ??= this.open());
    signal?.throwIfAborted();
    const controller = new AbortController();
    const abort = () => controller.abort(signal?.reason);
    const expire = () => controller.abort(new Error(`no answer within ${timeout} s`));
    const watch = () => (timeout > 0 ? setTimeout(expire, timeout * 1000) : undefined);
    let timer = watch();
    signal?.addEventListener('abort', abort);
    try {
      const options = { method, headers: { 'content-type': contentType }, signal: controller.signal };
      for await (const chunk of transport.iterate(
        `${path}?${new URLSearchParams(query).toString()}`,
        body,
        options,
      )) {
        clearTimeout(timer);
        yield chunk;
        timer = watch();
      }
      controller.signal.throwIfAborted();
    } catch (error) {
      throw this.failure(controller.signal.aborted ? controller.signal.reason : error);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    }
  }

  private open(): Transport {
    const { url, authorization, tls } = this;
    return new InfluxDB({
      url: safeUrl(url),
      timeout: 0,
      headers: { accept: 'application/json', ...(authorization && { authorization }) },
      // A connection for each request: requests are large, and none can meet a socket that a proxy has closed.
      transportOptions: { agent: false, rejectUnauthorized: !tls.insecure, secureContext: this.trust() },
    }).transport;
  }

  /** Made once, since reading the usual authorities takes longer than a handshake. */
  private trust(): SecureContext | undefined {
    const { cafile, insecure } = this.tls;
    if (insecure || !this.url.startsWith('https:')) return undefined;
    const ca = cafile === undefined ? usualAuthorities() : readPem('[storage_influxdb] cafile', cafile);
    return createSecureContext({ ca });
  }

  private failure(cause: unknown): Error {
    const server = `InfluxDB at ${safeUrl(this.url)}`;
    if (!(cause instanceof HttpError)) {
      return new UnavailableError(`${server} cannot be used: ${messageOf(cause)}`, { cause });
    }
    const { error, message } = (cause.json ?? {}) as { error?: string; message?: string };
    const text = `${server} answered ${cause.statusCode}: ${(error ?? message ?? cause.body ?? '').slice(0, 600)}`;
    const general = cause.statusCode >= 500 || GENERAL_STATUSES.includes(cause.statusCode);
    return general ? new UnavailableError(text) : new Error(text);
  }
}
