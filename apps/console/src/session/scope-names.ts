import { useAllowed } from './identity';
import { useApi } from '../api/client';

export type ScopeNames = (id: string) => string | undefined;

/** The name of each of these scopes, once it is known and if it has one. */
export function useScopeNames(scopes: readonly string[]): ScopeNames {
  const ids = [...new Set(scopes)];
  const enabled = useAllowed('scope:get_description') && ids.length > 0;
  const { data } = useApi('v2/scope/descriptions', { scope_id: ids, limit: ids.length }, { enabled });
  return (id) => data?.results.find(({ scope_id }) => scope_id === id)?.name ?? undefined;
}
