import { describeReply, joinUrl, rethrowAfterPing, type HttpRequest } from '@margay/http-client';
import { hasRole, KeystoneSession } from '@margay/keystone';
import { isRecord, parseJson } from '@margay/sdk';
import type { MonascaOptions } from './options';

export interface PageRequest extends Pick<HttpRequest, 'query'> {
  readonly signal: AbortSignal;
  /** Below `/v2.0`. */
  readonly path: string;
  /** The project whose metrics are read. Default: our own. */
  readonly tenantId?: string;
}

export interface Page {
  /** Numbers are `JsonNumber`s. */
  readonly elements: readonly Record<string, unknown>[];
  /** Whether the reply was cut at the page size. Monasca's own link to the rest does not work. */
  readonly truncated: boolean;
}

/** Monasca's API, found by its name in Keystone's catalog. */
export class MonascaClient {
  private readonly session: KeystoneSession;

  constructor(private readonly options: MonascaOptions) {
    this.session = new KeystoneSession(options, 'Monasca');
  }

  page(request: PageRequest): Promise<Page> {
    return this.read(request).catch((error: unknown) =>
      rethrowAfterPing(error, () => this.checkHealth(request.signal), request.signal),
    );
  }

  async checkHealth(signal: AbortSignal): Promise<void> {
    await this.read({ path: 'metrics/names', query: { limit: '1' }, signal });
  }

  close(): Promise<void> {
    return this.session.close();
  }

  private async read({ path, query, tenantId, signal }: PageRequest): Promise<Page> {
    const { monasca_service_name: name, interface: side, region_name: region, page_size } = this.options;
    if (tenantId) await this.checkDelegation(tenantId);
    const endpoint = await this.session.endpoint({ name, interface: side, region });
    const reply = await this.session.request({
      url: joinUrl(endpoint.replace(/\/v2\.0\/*$/, ''), `v2.0/${path}`),
      query: { limit: String(page_size), ...query, tenant_id: tenantId || undefined },
      signal,
    });
    if (reply.status !== 200) throw new Error(`Monasca refused a request: ${describeReply(reply)}`);
    const body = reply.text.startsWith('{') && parseJson(reply.text);
    const { elements, links } = isRecord(body) ? body : { elements: undefined, links: undefined };
    if (!Array.isArray(elements) || !elements.every(isRecord) || !Array.isArray(links)) {
      throw new Error(`Monasca sent something other than a list: ${describeReply(reply)}`);
    }
    return { elements, truncated: links.some((link) => isRecord(link) && link.rel === 'next') };
  }

  /** Without the right, Monasca ignores `tenant_id` and answers for our own project. */
  private async checkDelegation(tenantId: string): Promise<void> {
    const token = await this.session.token();
    const wanted = this.options.delegate_roles;
    if (tenantId === token.projectId || hasRole(token, wanted)) return;
    throw new Error(
      `Monasca would not show project ${tenantId} to user ${token.userName}, who has none of the roles ` +
        `${wanted.join(', ')}: grant one, or set delegate_roles to Monasca's delegate_authorized_roles`,
    );
  }
}
