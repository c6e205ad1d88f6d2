import { Transport, UndiciConnection, WeightedConnectionPool } from '@elastic/transport';
import { defineStorageDriver } from '@margay/sdk';
import {
  checkSearchOptions,
  SEARCH_OPTIONS,
  SearchStore,
  type ClientSettings,
  type SearchClient,
} from '@margay/search-store';

/** The transport beneath Elasticsearch's client, which by itself asks for no particular product. */
function connect({ node, auth, tls, requestTimeout, Serializer }: ClientSettings): SearchClient {
  const connectionPool = new WeightedConnectionPool({ Connection: UndiciConnection, auth, tls });
  connectionPool.addConnection({ url: new URL(node), timeout: requestTimeout });
  const transport = new Transport({ connectionPool, requestTimeout, serializer: new Serializer() });
  return { transport, close: () => connectionPool.empty() };
}

export default defineStorageDriver({
  name: 'opensearch',
  description: 'Keeps rated points in OpenSearch.',
  sdk: '^1.0.0',
  options: SEARCH_OPTIONS,
  checkOptions: checkSearchOptions,
  create: (options, context) =>
    new SearchStore({ name: 'OpenSearch', replicasLag: true, connect }, options, context),
});
