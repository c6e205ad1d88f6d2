import { useAllowed } from './identity';
import { useApi } from '../api/client';

/** The name of each of these scopes, once it is known and if it has one. */
export function useScopeNames(ids: readonly string[]): (id: string) => string | undefined {
  const enabled = useAllowed('scope:get_description') && ids.length > 0;
  const { data } = useApi('v2/scope/descriptions', { scope_id: ids, limit: ids.length }, { enabled });
  return (id) => data?.results.find(({ scope_id }) => scope_id === id)?.name ?? undefined;
}
