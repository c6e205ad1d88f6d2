import { MonascaClient } from '@margay/monasca';
import type { Fetcher, FetchRequest } from '@margay/sdk';
import type { Options } from './options';

/** Lists the values of one dimension. */
export class MonascaFetcher implements Fetcher {
  private readonly client: MonascaClient;

  constructor(private readonly options: Options) {
    this.client = new MonascaClient(options);
  }

  async fetchScopes({ signal }: FetchRequest): Promise<string[]> {
    const { dimension_name, monasca_tenant_id: tenantId } = this.options;
    const scopes = new Set<string>();
    let offset: string | undefined;
    for (;;) {
      const known = scopes.size;
      const query = { dimension_name, offset };
      const page = await this.client.page({
        path: 'metrics/dimensions/names/values',
        query,
        tenantId,
        signal,
      });
      for (const { dimension_value: value } of page.elements) {
        if (typeof value !== 'string') throw new Error('Monasca listed a dimension without a value');
        scopes.add(value);
        // Monasca lowers the case of an offset, which would skip values, so ours ends before any capital.
        offset = value.replace(/\p{Changes_When_Lowercased}.*/su, '');
      }
      if (!page.truncated) return [...scopes].filter((scope) => scope !== '');
      if (scopes.size === known)
        throw new Error(
          `Monasca cannot page through the values of ${dimension_name}: too many differ only in capitals`,
        );
    }
  }

  checkHealth(signal: AbortSignal): Promise<void> {
    return this.client.checkHealth(signal);
  }

  stop(): Promise<void> {
    return this.client.close();
  }
}
