import { UnavailableError } from '@margay/sdk';
import type { EndpointInterface } from './options';

export interface CatalogService {
  readonly type: string;
  readonly name?: string;
  readonly endpoints?: readonly {
    readonly interface: string;
    readonly region_id?: string | null;
    readonly region?: string | null;
    readonly url: string;
  }[];
}

/** Which endpoint is wanted. What is left out matches anything. */
export interface EndpointQuery {
  readonly type?: string;
  readonly name?: string;
  readonly interface: EndpointInterface;
  readonly region?: string;
}

/** The URL of the first endpoint that matches. */
export function findEndpoint(catalog: readonly CatalogService[], query: EndpointQuery): string {
  const endpoints = catalog
    .filter(({ type, name }) => type === (query.type ?? type) && name === (query.name ?? name))
    .flatMap((service) => service.endpoints ?? [])
    .map(({ url, interface: side, region_id, region }) => ({ url, side, region: region_id ?? region }));
  const found = endpoints.find(
    ({ side, region }) => side === query.interface && region === (query.region ?? region),
  );
  if (found) return found.url;

  const place = (side: string, region?: string | null): string => (region ? `${side} in ${region}` : side);
  const service = query.type ? `of type ${query.type}` : `named ${query.name}`;
  const offered = endpoints.map(({ side, region }) => place(side, region)).join(', ');
  const advice = offered ? `; it has ${offered}: check interface and region_name` : '';
  throw new UnavailableError(
    catalog.length === 0
      ? 'Keystone sent an empty catalog: set project_name, so that the token has a scope'
      : `Keystone's catalog has no endpoint (${place(query.interface, query.region)}) for a service ${service}${advice}`,
  );
}
