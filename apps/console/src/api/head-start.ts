import type { FetchQueryOptions, QueryClient, QueryKey } from '@tanstack/react-query';
import type { Reply } from './replies';

/**
 * Begins a page's slowest reads while its code is still loading. It asks only what the page will ask, and may fail:
 * the page then asks again, and shows why.
 */
export type HeadStart = (
  client: QueryClient,
  identity: Reply<'GET v2/identity'>,
  address: URLSearchParams,
) => Promise<unknown>;

/** Undefined for a query that is not enabled. */
export async function readAhead<T, Key extends QueryKey>(
  client: QueryClient,
  query: FetchQueryOptions<T, Error, T, Key> & { enabled?: unknown },
): Promise<T | undefined> {
  return query.enabled === false ? undefined : client.fetchQuery(query);
}
