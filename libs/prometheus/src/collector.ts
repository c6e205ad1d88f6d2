import {
  chunks,
  InvalidInputError,
  type Collector,
  type CollectRequest,
  type Doubt,
  type Examination,
  type Finding,
  type Measure,
  type MeasureSeries,
  type PluginContext,
  type Review,
  type Testimony,
  type VouchRequest,
} from '@margay/sdk';
import { MAX_STEPS, PrometheusClient } from './client';
import { COUNTER_STEPS, readCounter } from './counter/growth';
import { diagnoseMetrics } from './diagnosis';
import type { PrometheusEndpoint } from './endpoint';
import type { PrometheusExtraArgs } from './extra-args';
import { halveBatch, inHalves } from './halving';
import { MissingMetrics, sourcesOf } from './missing-metrics';
import { canBatch, usageQuery, valueReader } from './usage-query';
import { labelsOf, UsageTable, type Batch } from './usage-table';
import { Witnesses } from './witness';

const RELABELS = /label_(replace|join)/;
/** An outage shortens a time-weighted mean, so its witness may be silent for only a few scrapes. */
const WEIGHED_SILENCE = { scrapes: 3, seconds: 300 };

/** Collects from Prometheus, or from anything that has its query API. */
export class PrometheusCollector implements Collector<PrometheusExtraArgs> {
  private readonly client: PrometheusClient;
  private readonly scopeKey: string;
  private readonly periodLength: number;
  private readonly witnesses: Witnesses;
  private readonly missing: MissingMetrics;

  constructor(
    endpoint: PrometheusEndpoint,
    { scopeKey, periodLength }: Pick<PluginContext, 'scopeKey' | 'periodLength'>,
  ) {
    this.scopeKey = scopeKey;
    this.periodLength = periodLength;
    this.client = new PrometheusClient(endpoint);
    this.witnesses = new Witnesses(this.client);
    this.missing = new MissingMetrics(this.client, scopeKey);
  }

  async collect({ scopeId, period, ...rest }: CollectRequest<PrometheusExtraArgs>): Promise<Measure[]> {
    const batch = { ...rest, scopeIds: [scopeId], periods: [period] };
    const { metric } = batch;
    if (metric.extraArgs.counter || metric.extraArgs.query !== undefined) {
      const series = await this.read(batch);
      return series.map(({ groupby, metadata, values }) => ({ groupby, metadata, value: values[0]! }));
    }
    const result = await this.client.instant(await this.queryFor(batch), period.end, batch);
    const read = valueReader(metric, period.end - period.begin);
    // A suffix can bring in other scopes' series. Each of those is billed when its own scope is asked for.
    const own = result.filter(({ labels }) => (labels[this.scopeKey] ?? scopeId) === scopeId);
    if (own.length < result.length && RELABELS.test(metric.extraArgs.query_prefix)) {
      throw new InvalidInputError(`the query for ${metric.name} must not rewrite the label ${this.scopeKey}`);
    }
    return own.flatMap(({ labels, samples }) =>
      samples.map(([, value]) => ({ ...labelsOf(metric, labels), value: read(value) })),
    );
  }

  async collectBatch(batch: Batch): Promise<MeasureSeries[] | undefined> {
    return canBatch(batch.metric.extraArgs) ? this.read(batch) : undefined;
  }

  vouch({ metric, ...request }: VouchRequest<PrometheusExtraArgs>): Promise<Testimony> {
    const { witness, witness_max_gap, aggregation_method, sample_interval = 0 } = metric.extraArgs;
    const { scrapes, seconds } = WEIGHED_SILENCE;
    const usual =
      aggregation_method === 'time_weighted_avg' ? Math.max(seconds, scrapes * sample_interval) : undefined;
    return this.witnesses.vouch(
      { witness, witness_max_gap: witness_max_gap ?? usual },
      sourcesOf(metric),
      request,
    );
  }

  doubts(review: Review<PrometheusExtraArgs>): Promise<Doubt[]> {
    return this.missing.find(review);
  }

  diagnose(examination: Examination<PrometheusExtraArgs>): Promise<Finding[]> {
    const { client, scopeKey, periodLength } = this;
    return diagnoseMetrics({ ...examination, client, scopeKey, periodLength });
  }

  checkHealth(signal: AbortSignal): Promise<void> {
    return this.client.ping(signal);
  }

  stop(): Promise<void> {
    return this.client.close();
  }

  private async read(batch: Batch): Promise<MeasureSeries[]> {
    if (batch.scopeIds.length === 0) return [];
    const { counter } = batch.metric.extraArgs;
    const table = new UsageTable(batch, this.scopeKey);
    for (const periods of chunks(batch.periods, counter ? COUNTER_STEPS : MAX_STEPS)) {
      await inHalves<Batch, void>({ ...batch, periods }, halveBatch, (part) =>
        counter ? readCounter(this.client, this.scopeKey, part, table) : this.fill(table, part),
      );
    }
    return table.all();
  }

  private async fill(table: UsageTable, batch: Batch): Promise<void> {
    const { metric, periods } = batch;
    const read = valueReader(metric, periods[0]!.end - periods[0]!.begin);
    // An operator's query may give every scope, whichever were asked for.
    const wanted = metric.extraArgs.query === undefined ? undefined : new Set(batch.scopeIds);
    for (const { labels, samples } of await this.client.atEnds(await this.queryFor(batch), periods, batch)) {
      const scopeId = labels[this.scopeKey];
      if (wanted && scopeId === undefined) {
        throw new InvalidInputError(
          `the query for ${metric.name} gives a series without the label ${this.scopeKey}: ` +
            'keep that label in each aggregation, and select with {$scope}',
        );
      }
      if (!wanted || wanted.has(scopeId!)) table.add(labels, samples, read);
    }
  }

  private queryFor({ metric, scopeIds, periods, signal }: Batch): Promise<string> {
    const seconds = periods[0]!.end - periods[0]!.begin;
    const range = (length: number): Promise<string> => this.client.halfOpenRange(length, signal);
    return usageQuery(metric, { scopeKey: this.scopeKey, scopeIds, seconds, range });
  }
}
