import { ConfigurationError } from '@margay/sdk';
import type { StoredCharges } from '../../charges/stored-charges';
import type { Site } from '../../site/site';
import type { CloudKittySource } from '../source';
import type { CloudKittyClient } from './cloudkitty-client';
import { HybridSource } from './hybrid-source';
import { LokiSource } from './loki-source';
import { PagedSource } from './paged-source';
import { PAGE_SIZE, type PointSource } from './point-source';
import { V1Source } from './v1-source';
import { V2Api } from './v2-api';

export interface SourceContext {
  readonly site: Site;
  readonly database: CloudKittySource;
  readonly scopeIds: readonly string[];
  readonly copied: StoredCharges;
  /** The length of the longest period that may be stored. */
  readonly margin: number;
}

/** Finds out which kind of store stands behind the API. */
export async function openPointSource(
  client: CloudKittyClient,
  context: SourceContext,
): Promise<PointSource> {
  const { site, database, scopeIds, copied, margin } = context;
  const { period: periodLength, scope_key: scopeKey } = site.settings.collect;
  const { versions } = await client.get<{ versions?: { id: string }[] }>('');
  if (!Array.isArray(versions))
    throw new ConfigurationError("--points-from is not the root of CloudKitty's API");
  if (!versions.some(({ id }) => id === 'v2')) {
    // A site that changed its v1 storage has the tables of both.
    const isHybrid =
      (await latest(database, 'hybrid_storage_states', 'state')) >
      (await latest(database, 'rated_data_frames', 'begin'));
    return isHybrid ? new HybridSource(client, site) : new V1Source(client, { site, margin });
  }
  const api = new V2Api(client, scopeKey);
  // Only the driver for Loki has a highest limit.
  const probe = { begin: '2001-01-01T00:00:00', end: '2001-01-01T01:00:00', limit: String(PAGE_SIZE + 1) };
  if ((await client.request('v2/dataframes', probe)).status !== 400 && !site.hasSection('storage_loki'))
    return new PagedSource(api, periodLength, margin);
  const types = site.metrics.map(({ type }) => type);
  return new LokiSource(api, { periodLength, scopeKey, scopeIds, types, copied });
}

/** The latest time in a column, as text; empty if there is none. */
async function latest({ database }: CloudKittySource, table: string, column: string): Promise<string> {
  if (!(await database.hasTable(table))) return '';
  const [row] = await database.query<{ latest: string | null }>(
    `SELECT CAST(MAX(\`${column}\`) AS CHAR) AS latest FROM ${table}`,
  );
  return row?.latest ?? '';
}
