import { setTimeout as sleep } from 'node:timers/promises';
import { safeUrl } from '@margay/http-client';
import { backOff, MargayError, messageOf, UnavailableError, type ErrorKind } from '@margay/sdk';
import { clientSettings, type ClientSettings, type SearchClient } from './client';
import type { SearchOptions } from './options';

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 10_000;

/** A shard that is starting or moving, and a scroll that has expired, can be reported as a 404. */
const PASSING_FAULT = /illegal_index_shard_state|shard_not_found|no_shard_available|search_context_missing/;

/** What differs between Elasticsearch and OpenSearch. */
export interface Product {
  readonly name: string;
  /** Whether its replicas may lag behind a refresh, as they do with segment replication. */
  readonly replicasLag?: boolean;
  connect(settings: ClientSettings): SearchClient;
}

export interface SearchRequest {
  readonly method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  readonly path: string;
  readonly query?: Readonly<Record<string, string | boolean>>;
  /** An object is sent as JSON, and text as JSON Lines. */
  readonly body?: object | string;
  /** For a request that is not safe to repeat, or not worth waiting for. */
  readonly once?: boolean;
  readonly signal?: AbortSignal;
}

export interface ServerFault {
  readonly type?: string;
  readonly reason?: string;
  readonly caused_by?: ServerFault;
  readonly root_cause?: readonly ServerFault[];
}

/** The server answered with an error. */
export class RefusedError extends MargayError {
  constructor(
    message: string,
    readonly status: number,
    readonly type: string | undefined,
  ) {
    super(kindOf(status), message);
  }
}

/** Whether waiting may help. */
export function isOverload(status: number): boolean {
  return status === 429 || (status >= 502 && status <= 504);
}

function kindOf(status: number): ErrorKind {
  return status === 409 || status === 429 || status >= 500 ? 'unavailable' : 'configuration';
}

export function describeFault(fault: ServerFault): string {
  const cause = fault.caused_by ?? fault.root_cause?.[0];
  const text = `${fault.type}: ${fault.reason?.slice(0, 400)}`;
  return cause && cause.reason !== fault.reason ? `${text} (${describeFault(cause)})` : text;
}

/** Requests to one server, with back-off and errors that say which server failed. */
export class Connection {
  /** The product and its address, for messages. */
  readonly server: string;
  private client: SearchClient | undefined;

  constructor(
    readonly product: Product,
    private readonly options: SearchOptions,
  ) {
    this.server = `${product.name} at ${safeUrl(options.host)}`;
  }

  /** Builds the client, which reads the certificate files but does not connect yet. */
  open(): SearchClient {
    return (this.client ??= this.product.connect(clientSettings(this.options)));
  }

  async close(): Promise<void> {
    const { client } = this;
    this.client = undefined;
    await client?.close();
  }

  /** For replies whose numbers are all safe integers. `parse` reads any other. */
  async request<T>(request: SearchRequest, parse: (text: string) => unknown = JSON.parse): Promise<T> {
    const text = await this.sendPatiently(request);
    try {
      return parse(text) as T;
    } catch (cause) {
      throw new UnavailableError(`${this.server} did not answer ${request.path} with JSON`, { cause });
    }
  }

  /** Waits before repeating a request that failed `attempt` times before. False when it is time to give up. */
  async waitToRetry(attempt: number): Promise<boolean> {
    if (attempt >= this.options.retries) return false;
    const pause = backOff(attempt + 1, FIRST_PAUSE_MS, LONGEST_PAUSE_MS);
    await sleep(pause * (0.5 + Math.random() / 2));
    return true;
  }

  private async sendPatiently(request: SearchRequest): Promise<string> {
    for (let attempt = 0; ; attempt++) {
      try {
        return await this.send(request);
      } catch (error) {
        const overloaded = error instanceof RefusedError && isOverload(error.status);
        if (!overloaded || request.once || !(await this.waitToRetry(attempt))) throw error;
      }
    }
  }

  private async send(request: SearchRequest): Promise<string> {
    const { method, path, query, body, once, signal } = request;
    const { transport } = this.open();
    const lines = typeof body === 'string';
    // Plain media types: the client's own name its major version, which other servers refuse.
    const headers = {
      accept: 'application/json',
      'content-type': `application/${lines ? 'x-ndjson' : 'json'}`,
    };
    try {
      return await transport.request<string>(
        { method, path, querystring: query, body: lines ? body : body && JSON.stringify(body) },
        // The one retry is for a kept connection that the server has closed meanwhile.
        { headers, signal, maxRetries: once ? 0 : 1, retryBackoff: () => 0 },
      );
    } catch (error) {
      throw this.explain(error, request);
    }
  }

  /** The client's error is not kept as the cause: it holds the request, credentials included. */
  private explain(error: unknown, { method, path }: SearchRequest): MargayError {
    const { name, meta } = error as { name?: string; meta?: { statusCode: number; body?: string } };
    if (name === 'ProductNotSupportedError') {
      const advice = 'for OpenSearch, set [storage] backend = opensearch';
      return new MargayError('configuration', `${this.server} is not Elasticsearch 7.17 or later; ${advice}`);
    }
    if (name !== 'ResponseError' || !meta) {
      return new UnavailableError(`cannot reach ${this.server}: ${messageOf(error)}`);
    }
    const fault = faultIn(meta.body);
    const reason = fault ? describeFault(fault) : String(meta.body).slice(0, 200);
    const message = `${this.server} answered ${method} ${path} with ${meta.statusCode}: ${reason}`;
    return new RefusedError(message, PASSING_FAULT.test(reason) ? 503 : meta.statusCode, fault?.type);
  }
}

function faultIn(body = ''): ServerFault | undefined {
  try {
    const { error } = JSON.parse(body) as { error?: ServerFault | string };
    return typeof error === 'object' ? error : undefined;
  } catch {
    return undefined;
  }
}
