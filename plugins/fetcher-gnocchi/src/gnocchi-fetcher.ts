import { GnocchiClient, oneOf, type Filter, type Search } from '@margay/gnocchi';
import { formatTime, labelText, toLabels, type Fetcher, type FetchRequest, type Logger } from '@margay/sdk';
import type { Options } from './options';

/** Finds the distinct values of one attribute of Gnocchi's resources. */
export class GnocchiFetcher implements Fetcher {
  private readonly client: GnocchiClient;

  constructor(
    private readonly options: Options,
    private readonly logger: Logger,
  ) {
    this.client = new GnocchiClient(options);
  }

  async fetchScopes({ window, signal }: FetchRequest): Promise<string[]> {
    const { scope_attribute, resource_types } = this.options;
    const hasScope = { '!=': { [scope_attribute]: null } };
    // A scope whose last resource has moved away is found only among the old revisions.
    const hadScope = { and: [hasScope, { '>=': { revision_end: formatTime(window.begin) } }] };
    const scopes = new Set<string>();
    for (const type of resource_types) {
      const search = { type, attributes: [scope_attribute], signal };
      await this.gather(scopes, { ...search, filter: hasScope });
      await this.gather(scopes, { ...search, filter: hadScope, history: true });
    }
    const project = await this.client.confinedTo(signal);
    if (project)
      this.logger.warn({ project }, 'Gnocchi shows this user only its own project; give it the admin role');
    return [...scopes].filter((scope) => scope !== '');
  }

  checkHealth(signal: AbortSignal): Promise<void> {
    return this.client.checkHealth(signal);
  }

  stop(): Promise<void> {
    return this.client.close();
  }

  /** Asks again and again for resources of scopes that are not known yet, which skips most resources. */
  private async gather(scopes: Set<string>, search: Search): Promise<void> {
    const attribute = this.options.scope_attribute;
    for (;;) {
      const known = scopes.size;
      const unknown: Filter[] = known > 0 ? [{ not: oneOf(attribute, [...scopes]) }] : [];
      const { resources } = await this.client.searchPage({
        ...search,
        filter: { and: [search.filter, ...unknown] },
      });
      if (resources.length === 0) return;
      for (const resource of resources) {
        const scope = labelText(toLabels(resource)[attribute]);
        if (scope !== null) scopes.add(scope);
      }
      if (scopes.size === known) {
        throw new Error(
          `Gnocchi cannot list the values of ${attribute} for resources of type ${search.type}`,
        );
      }
    }
  }
}
