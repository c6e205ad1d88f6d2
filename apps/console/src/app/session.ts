import { QueryClient } from '@tanstack/react-query';
import { apiQuery } from '../api/client';
import { currentToken } from '../api/token';
import { pagesFor } from './pages';

let current: { token: string | null; client: QueryClient } | undefined;

/** A new token starts with an empty cache, so nothing of one user's is shown to the next. */
export function clientFor(token: string | null): QueryClient {
  if (current?.token !== token) current = { token, client: newClient() };
  return current.client;
}

function newClient(): QueryClient {
  return new QueryClient({
    defaultOptions: {
      // The API may well be on this machine while the browser thinks that it is offline.
      queries: { retry: false, staleTime: 2000, networkMode: 'always' },
      mutations: { networkMode: 'always' },
    },
  });
}

/** Finds out who is signed in, and gives the page of the address its head start. */
export async function startReading(): Promise<void> {
  const token = currentToken();
  const client = clientFor(token);
  const auth = client.fetchQuery(apiQuery('auth')).catch(() => undefined);
  if (token === null && (await auth)?.strategy !== 'noauth') return;
  const identity = await client.fetchQuery(apiQuery('v2/identity'));
  const address = new URL(location.href);
  await pagesFor(identity, address).page?.headStart?.(client, identity, address.searchParams);
}
