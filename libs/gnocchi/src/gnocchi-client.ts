import {
  basicAuthorization,
  describeReply,
  HttpClient,
  joinUrl,
  rethrowAfterPing,
  type HttpReply,
  type HttpRequest,
} from '@margay/http-client';
import { hasRole, KeystoneSession } from '@margay/keystone';
import { isRecord, parseJson, UnavailableError } from '@margay/sdk';
import pLimit, { type Limit } from 'p-limit';
import type { Filter } from './filter';
import type { GnocchiOptions } from './options';

/** A resource's attributes. Numbers are `JsonNumber`s. */
export type Resource = Readonly<Record<string, unknown>>;

export interface Search {
  readonly type: string;
  readonly filter: Filter;
  /** The attributes to return. */
  readonly attributes: readonly string[];
  /** Search every revision, and not only the current one. */
  readonly history?: boolean;
  readonly signal: AbortSignal;
}

export interface Call extends Pick<HttpRequest, 'query'> {
  readonly signal: AbortSignal;
  /** Below `/v1`. */
  readonly path: string;
  /** Makes the request a POST. */
  readonly body?: object;
  /** Margay can do without the answer, so a 403 is given as a reply. */
  readonly mayBeForbidden?: boolean;
}

/** Gnocchi's API, behind Keystone or basic authentication. */
export class GnocchiClient {
  private readonly transport: KeystoneSession | HttpClient;
  private readonly limit: Limit;
  private seesOthers = false;

  constructor(private readonly options: GnocchiOptions) {
    this.transport =
      options.gnocchi_auth_type === 'keystone'
        ? new KeystoneSession(options, 'Gnocchi')
        : new HttpClient({ ...options, service: 'Gnocchi' });
    this.limit = pLimit(options.http_pool_maxsize);
  }

  /** Gives any reply that is not an outage or a refusal of our credentials. */
  request(call: Call): Promise<HttpReply> {
    return this.limit(() =>
      this.send(call).catch((error: unknown) =>
        rethrowAfterPing(error, () => this.checkHealth(call.signal), call.signal),
      ),
    );
  }

  /** One page of resources, and the marker of the next if this one is full. */
  async searchPage(search: Search, marker?: string): Promise<{ resources: Resource[]; next?: string }> {
    const { type, filter, attributes, history = false, signal } = search;
    const reply = await this.request({
      path: `search/resource/${encodeURIComponent(type)}`,
      query: { sort: 'id:asc', attrs: attributes, history: String(history), marker },
      body: filter,
      signal,
    });
    // The link itself is of no use, because Gnocchi mixes the request's body into it.
    const next = /[?&]marker=([^&>]+)/.exec(reply.headers.link ?? '')?.[1];
    return { resources: readList(reply), next: next && decodeURIComponent(next) };
  }

  /** All resources that match, in the order of their ids. */
  async search(search: Search): Promise<Resource[]> {
    const pages: Resource[][] = [];
    let marker: string | undefined;
    do {
      const { resources, next } = await this.searchPage(search, marker);
      if (next !== undefined && next === marker) throw new Error('Gnocchi sent the same page twice');
      pages.push(resources);
      marker = next;
    } while (marker !== undefined);
    return pages.flat();
  }

  /**
   * Our own project, if Gnocchi shows us no other. It hides the resources of other projects from a
   * user without the right to see them, and does not say so.
   */
  async confinedTo(signal: AbortSignal): Promise<string | undefined> {
    if (this.seesOthers || !(this.transport instanceof KeystoneSession)) return undefined;
    const token = await this.transport.token();
    const { projectId } = token;
    if (!projectId || hasRole(token, ['admin'])) return undefined;
    const filter = { '!=': { project_id: projectId } };
    const { resources } = await this.searchPage({ type: 'generic', filter, attributes: ['id'], signal });
    this.seesOthers = resources.length > 0;
    return this.seesOthers ? undefined : projectId;
  }

  async checkHealth(signal: AbortSignal): Promise<void> {
    readList(await this.send({ path: 'resource/generic', query: { limit: '1', attrs: 'id' }, signal }));
  }

  close(): Promise<void> {
    return this.transport.close();
  }

  private async send({ path, query, body, signal, mayBeForbidden }: Call): Promise<HttpReply> {
    const { gnocchi_user = '', gnocchi_auth_type } = this.options;
    const headers = {
      // With anything else here, even as a second choice, errors come as HTML.
      accept: 'application/json',
      'content-type': body && 'application/json',
      authorization: gnocchi_auth_type === 'basic' ? basicAuthorization(gnocchi_user) : undefined,
    };
    const url = joinUrl((await this.endpoint()).replace(/\/v1\/*$/, ''), `v1/${path}`);
    const method = body ? 'POST' : 'GET';
    const reply = await this.transport.request({
      method,
      url,
      query,
      headers,
      body: body && JSON.stringify(body),
      signal,
    });
    if (reply.status !== 401 && (reply.status !== 403 || mayBeForbidden)) return reply;
    throw new UnavailableError(`Gnocchi denies access: ${describeReply(reply)}`);
  }

  private async endpoint(): Promise<string> {
    const { interface: side, region_name: region, gnocchi_endpoint = '' } = this.options;
    if (!(this.transport instanceof KeystoneSession)) return gnocchi_endpoint;
    return this.transport.endpoint({ type: 'metric', interface: side, region });
  }
}

/** The objects that a successful reply lists. Anything else is an error. */
export function readList(reply: HttpReply): Record<string, unknown>[] {
  if (reply.status !== 200) throw new Error(`Gnocchi refused a request: ${describeReply(reply)}`);
  const body = /^\s*\[/.test(reply.text) && parseJson(reply.text);
  if (Array.isArray(body) && body.every(isRecord)) return body;
  throw new Error(`Gnocchi sent something other than a list: ${describeReply(reply)}`);
}
