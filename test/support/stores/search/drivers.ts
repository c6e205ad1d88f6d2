import {
  DataFrame,
  DataPoint,
  parseFields,
  parseTime,
  type LabelsInput,
  type PluginContext,
  type PointQuery,
  type ScopedFrame,
  type StorageDriver,
  type StoragePlugin,
} from '@margay/sdk';
import elasticsearch from '@margay/storage-elasticsearch';
import opensearch from '@margay/storage-opensearch';

import { silentLogger } from '../../in-process/plugin-context';

export type Backend = 'elasticsearch' | 'opensearch';

export const HOUR = 3600;
export const T0 = parseTime('2026-03-01T00:00:00Z');
export const ALL: PointQuery = { begin: T0, end: T0 + 1000 * HOUR, scopeIds: 'all', filters: new Map() };

const PLUGINS: Record<Backend, StoragePlugin> = { elasticsearch, opensearch };
const opened: StorageDriver[] = [];

/** A started driver, configured as the host would. `stopDrivers` stops it. */
export async function openDriver(backend: Backend, options: object): Promise<Required<StorageDriver>> {
  const plugin = PLUGINS[backend];
  const { values, faults } = parseFields(plugin.options ?? {}, options);
  if (faults.length > 0) throw new Error(JSON.stringify(faults));
  const context: Partial<PluginContext> = { logger: silentLogger, scopeKey: 'project_id' };
  const driver = plugin.create(values, context as PluginContext);
  opened.push(driver);
  await driver.start?.();
  return driver as Required<StorageDriver>;
}

export async function stopDrivers(): Promise<void> {
  for (const driver of opened.splice(0)) await driver.stop?.();
}

/** One scope's hour, with a point of quantity 1 for each resource and price. */
export function hourOf(
  scopeId: string,
  hour: number,
  prices: [id: string, price: string, metadata?: LabelsInput][],
): ScopedFrame {
  const points = prices.map(
    ([id, price, metadata]) =>
      new DataPoint({ unit: 'GiB', qty: 1, price, groupby: { project_id: scopeId, id }, metadata }),
  );
  const begin = T0 + hour * HOUR;
  return { scopeId, frame: new DataFrame({ begin, end: begin + HOUR }, [['disk', points]]) };
}

/** Each group as `labels: price (count)`, sorted. */
export async function bill(
  driver: StorageDriver,
  groupby: string[] = [],
  query: Partial<PointQuery> = {},
): Promise<string[]> {
  const totals = await driver.total({ ...ALL, ...query, groupby, byPeriod: false, maxGroups: 10_000 });
  return totals
    .map(({ group, price, count }) => `${group.map(String).join()}: ${price.toFixed()} (${count})`)
    .sort();
}
