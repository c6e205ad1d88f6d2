import { setMaxListeners } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { unescape } from 'node:querystring';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  backOff,
  ConfigurationError,
  isMargayError,
  messageOf,
  TooLargeError,
  UnavailableError,
} from '@margay/sdk';
import type { HttpOptions } from './options';
import { describeReply, ReplyTimeoutError, type HttpReply } from './reply';
import { readPem } from './pem';
import { Transport } from './transport';
import { basicAuthorization, safeUrl } from './urls';

export interface HttpClientOptions extends HttpOptions {
  /** The service's name in messages, such as `Prometheus`. */
  readonly service: string;
  /** Seconds before the first retry. It doubles with each further one. Default: 0.2. */
  readonly retryDelay?: number;
  /** A longer reply is a `TooLargeError`. Default: 256 MiB. */
  readonly maxReplyBytes?: number;
  /** With false, a redirect is a reply like any other. Default: those within the origin are followed. */
  readonly followRedirects?: boolean;
  /** A client certificate and, unless that file holds it too, its key. */
  readonly certfile?: string;
  readonly keyfile?: string;
}

export interface HttpRequest {
  readonly method?: 'GET' | 'HEAD' | 'POST' | 'PUT' | 'DELETE';
  /** Credentials in it are sent as basic authentication. */
  readonly url: string;
  /** Added to the URL. A list repeats the name; undefined leaves it out. */
  readonly query?: Readonly<Record<string, string | readonly string[] | undefined>>;
  readonly headers?: Readonly<Record<string, string | undefined>>;
  readonly body?: string;
  readonly signal?: AbortSignal;
  /** Whether a reply means that the whole service is overloaded or down. Default: 429, 502 and 503. */
  readonly isOutage?: (reply: HttpReply) => boolean;
}

const OUTAGE_STATUSES = [429, 502, 503];
const REDIRECT_STATUSES = [301, 302, 307, 308];
const MAX_REDIRECTS = 3;
const CONNECTION_LOST = /^(ECONNRESET|EPIPE|HPE_.*)$/;
const MAX_RETRY_SECONDS = 10;
const MAX_CONNECT_SECONDS = 10;
const MAX_REPLY_BYTES = 256 * 1024 * 1024;

/**
 * Sends requests that are safe to repeat. Any reply is returned, whatever its status, except one
 * that tells of an outage.
 *
 * An `UnavailableError` means that no request would have worked. A reply that is too slow, too
 * large or cut short is another kind of error, so that the host tries smaller batches.
 */
export class HttpClient {
  private transport?: Transport;

  constructor(private readonly options: HttpClientOptions) {}

  async request(request: HttpRequest): Promise<HttpReply> {
    const { service, retries = 3, retryDelay = 0.2 } = this.options;
    const { isOutage = (reply) => OUTAGE_STATUSES.includes(reply.status), signal } = request;
    // Many requests at once share a signal, which Node would take for a leak.
    if (signal) setMaxListeners(0, signal);
    for (let attempt = 0; ; attempt++) {
      let failure: Error;
      let wait = backOff(attempt + 1, retryDelay) * (0.5 + Math.random() / 2);
      try {
        const reply = await this.attempt(request);
        if (!isOutage(reply)) return reply;
        failure = new UnavailableError(`${service} is unavailable: ${describeReply(reply)}`);
        wait = Math.max(wait, Number(reply.headers['retry-after']) || 0);
      } catch (error) {
        signal?.throwIfAborted();
        if (isMargayError(error)) throw error;
        failure = this.transportFailure(request, error);
        // The certificate may have expired and been renewed, so the next attempt reads its files again.
        if (this.options.certfile) this.transport = undefined;
      }
      if (attempt >= retries) throw failure;
      await sleep(Math.min(wait, MAX_RETRY_SECONDS) * 1000, undefined, { signal }).catch(() =>
        signal?.throwIfAborted(),
      );
    }
  }

  /** Drops all connections. The client may be used again afterwards. */
  close(): Promise<void> {
    this.transport?.close();
    this.transport = undefined;
    return Promise.resolve();
  }

  private async attempt(request: HttpRequest): Promise<HttpReply> {
    const { service, timeout = 60 } = this.options;
    request.signal?.throwIfAborted();
    // AbortSignal.any would leak under a signal that lives as long as the process.
    const controller = new AbortController();
    const abort = (): void => controller.abort(request.signal?.reason);
    const expire = (): void =>
      controller.abort(
        new ReplyTimeoutError(`${service} did not answer within ${timeout} s at ${safeUrl(request.url)}`),
      );
    const timer = timeout > 0 ? setTimeout(expire, timeout * 1000) : undefined;
    request.signal?.addEventListener('abort', abort);
    try {
      return await this.exchange(request, controller.signal);
    } catch (error) {
      controller.signal.throwIfAborted();
      throw error;
    } finally {
      clearTimeout(timer);
      request.signal?.removeEventListener('abort', abort);
    }
  }

  private async exchange(request: HttpRequest, signal: AbortSignal): Promise<HttpReply> {
    const { method = 'GET', body } = request;
    let url = withQuery(request);
    const headers = { 'user-agent': 'margay', ...credentialsOf(url), ...request.headers };
    for (let redirects = 0; ; redirects++) {
      const response = await this.open().send(url, { method, body, headers, signal });
      const reply = await this.read(url, response);
      // A reply without a length ends when its connection does, even if that was this side's doing.
      signal.throwIfAborted();
      const next =
        this.options.followRedirects !== false && redirects < MAX_REDIRECTS && safeRedirect(url, reply);
      if (!next) return reply;
      url = next;
    }
  }

  private async read(url: URL, response: IncomingMessage): Promise<HttpReply> {
    const { service, maxReplyBytes = MAX_REPLY_BYTES } = this.options;
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of response as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > maxReplyBytes) {
        throw new TooLargeError(`${service} sent more than ${maxReplyBytes} bytes from ${safeUrl(url)}`);
      }
      chunks.push(chunk);
    }
    const headers = Object.entries(response.headers).map(
      ([name, value]) => [name, [value].flat().join(', ')] as const,
    );
    return {
      url: safeUrl(url),
      status: response.statusCode!,
      headers: Object.fromEntries(headers),
      text: Buffer.concat(chunks, size).toString(),
    };
  }

  private open(): Transport {
    const { insecure, timeout = 60 } = this.options;
    // Connecting gives up before the request does, so that a host that is down is not taken for a slow one.
    const connectSeconds = Math.min(MAX_CONNECT_SECONDS, timeout / 2 || MAX_CONNECT_SECONDS);
    return (this.transport ??= new Transport(
      () => ({ ...this.tlsFiles(), rejectUnauthorized: !insecure }),
      connectSeconds,
      this.options.use_proxy,
    ));
  }

  private tlsFiles(): { ca?: string; cert?: string; key?: string } {
    const { service, cafile, insecure, certfile, keyfile = certfile } = this.options;
    const read = (option: string, path?: string, kind?: 'key') =>
      path && readPem(`the ${option} for ${service}`, path, kind);
    const ca = insecure ? undefined : read('cafile', cafile);
    return { ca, cert: read('certfile', certfile), key: read('keyfile', keyfile, 'key') };
  }

  private transportFailure(request: HttpRequest, cause: unknown): Error {
    if (cause instanceof ConfigurationError) return cause;
    const { service } = this.options;
    const code = String((cause as { code?: unknown }).code);
    const detail = `at ${safeUrl(request.url)}: ${messageOf(cause)}`;
    // A server that is really gone refuses the retry. One that keeps hanging up dislikes this request.
    if (CONNECTION_LOST.test(code)) return new Error(`${service} broke off its reply ${detail}`, { cause });
    const advice = /CERT|SIGNATURE/.test(code) ? '; name its certificate authority with cafile' : '';
    return new UnavailableError(`${service} cannot be reached ${detail}${advice}`, { cause });
  }
}

function withQuery({ url, query = {} }: HttpRequest): URL {
  const target = new URL(url);
  for (const [name, values = []] of Object.entries(query)) {
    for (const value of [values].flat()) target.searchParams.append(name, value);
  }
  return target;
}

function credentialsOf({ username, password }: URL): { authorization?: string } {
  return username ? { authorization: basicAuthorization(unescape(username), unescape(password)) } : {};
}

/** Headers hold credentials, so they follow a redirect only within the origin, or from HTTP to HTTPS. */
function safeRedirect(from: URL, { status, headers: { location } }: HttpReply): URL | undefined {
  if (!REDIRECT_STATUSES.includes(status) || !location || !URL.canParse(location, from.href))
    return undefined;
  const to = new URL(location, from);
  const upgraded = to.hostname === from.hostname && from.protocol === 'http:' && to.protocol === 'https:';
  return to.origin === from.origin || upgraded ? to : undefined;
}
