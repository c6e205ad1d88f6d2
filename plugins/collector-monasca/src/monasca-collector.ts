import { MonascaClient, type MonascaOptions } from '@margay/monasca';
import {
  canonicalLabels,
  labelText,
  toLabels,
  type CollectBatchRequest,
  type Collector,
  type CollectRequest,
  type DecimalInput,
  type Labels,
  type Measure,
  type MeasureSeries,
  type Period,
} from '@margay/sdk';
import type { ExtraArgs } from './extra-args';
import { readStatistics, type Group } from './statistics';

type Batch = CollectBatchRequest<ExtraArgs>;
type MetadataLookup = (group: Group, period: Period) => Labels;

const NO_METADATA = toLabels();

/** Reads usage from Monasca's statistics. */
export class MonascaCollector implements Collector<ExtraArgs> {
  private readonly client: MonascaClient;

  constructor(
    options: MonascaOptions,
    private readonly scopeKey: string,
  ) {
    this.client = new MonascaClient(options);
  }

  async collect({ scopeId, period, ...rest }: CollectRequest<ExtraArgs>): Promise<Measure[]> {
    const series = await this.collectBatch({ ...rest, scopeIds: [scopeId], periods: [period] });
    return series.map(({ groupby, metadata, values }) => ({ groupby, metadata, value: values[0]! }));
  }

  async collectBatch(batch: Batch): Promise<MeasureSeries[]> {
    const { scopeKey } = this;
    const { groupby: groupBy, extraArgs, metadata } = batch.metric;
    const statistic = extraArgs.aggregation_method === 'mean' ? 'avg' : extraArgs.aggregation_method;
    const groups = await readStatistics(this.client, { ...batch, scopeKey, groupBy, statistic });
    const metadataOf =
      metadata.length > 0 && groups.length > 0 ? await this.readMetadata(batch) : () => NO_METADATA;

    return groups.flatMap((group) => {
      const byMetadata = new Map<Labels, (DecimalInput | undefined)[]>();
      batch.periods.forEach((period, position) => {
        if (!group.values.has(period)) return;
        const labels = metadataOf(group, period);
        const values = byMetadata.get(labels) ?? batch.periods.map(() => undefined);
        values[position] = group.values.get(period);
        byMetadata.set(labels, values);
      });
      const groupby = { ...group.dimensions, [scopeKey]: group.scopeId };
      return [...byMetadata].map(([labels, values]) => ({
        scopeId: group.scopeId,
        groupby,
        metadata: labels,
        values,
      }));
    });
  }

  checkHealth(signal: AbortSignal): Promise<void> {
    return this.client.checkHealth(signal);
  }

  stop(): Promise<void> {
    return this.client.close();
  }

  /**
   * Counts the measurements of every series, which shows the dimensions that were in use in each
   * period. The list of metrics would too, but its pages can end early with no sign of it.
   */
  private async readMetadata(batch: Batch): Promise<MetadataLookup> {
    const { metadata: names, extraArgs, name: metricName } = batch.metric;
    const query = { ...batch, scopeKey: this.scopeKey, groupBy: ['*'], statistic: 'count' };
    const keyOf = ({ scopeId, dimensions }: Group, { begin }: Period): string =>
      JSON.stringify([scopeId, labelText(dimensions[extraArgs.resource_key]) ?? '', begin]);

    const chosen = new Map<string, { order: string; labels: Labels }>();
    for (const series of await readStatistics(this.client, query)) {
      // Of a resource's several series in one period, the last by name wins, as in CloudKitty.
      const order = canonicalLabels(series.dimensions);
      const labels = toLabels(Object.fromEntries(names.map((name) => [name, series.dimensions[name] ?? ''])));
      for (const period of series.values.keys()) {
        const key = keyOf(series, period);
        if (order >= (chosen.get(key)?.order ?? '')) chosen.set(key, { order, labels });
      }
    }
    return (group, period) => {
      const labels = chosen.get(keyOf(group, period))?.labels;
      if (!labels)
        throw new Error(`Monasca has no series of ${metricName} for ${canonicalLabels(group.dimensions)}`);
      return labels;
    };
  }
}
