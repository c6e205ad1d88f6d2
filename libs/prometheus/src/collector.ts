import { ReplyTimeoutError } from '@margay/http-client';
import {
  chunks,
  InvalidInputError,
  isMargayError,
  type CollectBatchRequest,
  type Collector,
  type CollectRequest,
  type Examination,
  type Finding,
  type Measure,
  type MeasureSeries,
} from '@margay/sdk';
import { MAX_STEPS, PrometheusClient } from './client';
import { diagnoseMetrics } from './diagnosis';
import type { PrometheusEndpoint } from './endpoint';
import type { PrometheusExtraArgs } from './extra-args';
import { canBatch, usageQuery } from './usage-query';
import { labelsOf, UsageTable, valueReader } from './usage-table';

type Batch = CollectBatchRequest<PrometheusExtraArgs>;

const RELABELS = /label_(replace|join)/;

/** Collects from Prometheus, or from anything that has its query API. */
export class PrometheusCollector implements Collector<PrometheusExtraArgs> {
  private readonly client: PrometheusClient;

  constructor(
    endpoint: PrometheusEndpoint,
    private readonly scopeKey: string,
  ) {
    this.client = new PrometheusClient(endpoint);
  }

  async collect({
    metric,
    scopeId,
    period,
    signal,
  }: CollectRequest<PrometheusExtraArgs>): Promise<Measure[]> {
    const query = usageQuery(metric, this.scopeKey, [scopeId], period.end - period.begin);
    const result = await this.client.instant(query, period.end, signal);
    const read = valueReader(metric);
    // A suffix can bring in other scopes' series. Each of those is billed when its own scope is asked for.
    const own = result.filter(({ labels }) => (labels[this.scopeKey] ?? scopeId) === scopeId);
    if (own.length < result.length && RELABELS.test(metric.extraArgs.query_prefix)) {
      throw new InvalidInputError(`the query for ${metric.name} must not rewrite the label ${this.scopeKey}`);
    }
    return own.flatMap((series) =>
      series.samples.map(([, value]) => ({ ...labelsOf(metric, series), value: read(value) })),
    );
  }

  async collectBatch(batch: Batch): Promise<MeasureSeries[] | undefined> {
    if (!canBatch(batch.metric.extraArgs)) return undefined;
    const table = new UsageTable(batch.metric, this.scopeKey, batch.scopeIds, batch.periods);
    for (const periods of chunks(batch.periods, MAX_STEPS)) await this.fill(table, { ...batch, periods });
    return table.all();
  }

  diagnose(examination: Examination<PrometheusExtraArgs>): Promise<Finding[]> {
    return diagnoseMetrics(this.client, this.scopeKey, examination);
  }

  checkHealth(signal: AbortSignal): Promise<void> {
    return this.client.ping(signal);
  }

  stop(): Promise<void> {
    return this.client.close();
  }

  /** Halves the batch for as long as it is past one of the server's limits. */
  private async fill(table: UsageTable, batch: Batch): Promise<void> {
    try {
      await this.query(table, batch);
    } catch (error) {
      // Waiting out more time-outs here would hold up the other scopes, so those are the host's to split.
      const pastLimit = isMargayError(error, 'too-large') && !(error instanceof ReplyTimeoutError);
      if (!pastLimit || batch.scopeIds.length * batch.periods.length === 1) throw error;
      for (const half of halves(batch)) await this.fill(table, half);
    }
  }

  private async query(table: UsageTable, { metric, scopeIds, periods, signal }: Batch): Promise<void> {
    const [first, last] = [periods[0], periods.at(-1)];
    if (!first || !last || scopeIds.length === 0) return;
    const seconds = first.end - first.begin;
    const query = usageQuery(metric, this.scopeKey, scopeIds, seconds);
    // Caching front ends move a range's steps to multiples of the step, which would shift the periods.
    if (periods.length > 1 && first.end % seconds === 0) {
      const result = await this.client.range(query, { first: first.end, last: last.end, seconds }, signal);
      if (result && table.fits(result)) return table.add(result);
    }
    for (const { end } of periods) table.add(await this.client.instant(query, end, signal), end);
  }
}

function halves(batch: Batch): Batch[] {
  const split = <T>(items: readonly T[]): T[][] => [
    items.slice(0, items.length >> 1),
    items.slice(items.length >> 1),
  ];
  return batch.scopeIds.length >= batch.periods.length
    ? split(batch.scopeIds).map((scopeIds) => ({ ...batch, scopeIds }))
    : split(batch.periods).map((periods) => ({ ...batch, periods }));
}
