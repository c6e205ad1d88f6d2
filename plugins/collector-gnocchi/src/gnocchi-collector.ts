import { COMMON_ATTRIBUTES, GnocchiClient, oneOf, type GnocchiOptions } from '@margay/gnocchi';
import {
  formatTime,
  labelText,
  toLabels,
  type CollectBatchRequest,
  type Collector,
  type CollectRequest,
  type DecimalInput,
  type Doubt,
  type Examination,
  type Finding,
  type Review,
  type Testimony,
  type VouchRequest,
  type Labels,
  type Measure,
  type MeasureSeries,
  type PluginContext,
} from '@margay/sdk';
import { readSlices, type Reading } from './aggregates';
import { Backlog } from './backlog';
import { planBatch } from './batch-plan';
import { combinable, combine } from './combine';
import { CounterReader } from './counter';
import { Expiry } from './expiry';
import type { ExtraArgs } from './extra-args';
import { mergeRevisions, mergesRevisions } from './latest-revision';
import { MetricReview } from './metric-review';
import { ResourceIndex } from './resource-index';

type Batch = CollectBatchRequest<ExtraArgs>;
type DescribedReading = Reading & { readonly metadata: Labels };

const NO_METADATA = toLabels();

/** Reads usage from Gnocchi's dynamic aggregates. */
export class GnocchiCollector implements Collector<ExtraArgs> {
  private readonly client: GnocchiClient;
  private readonly backlog: Backlog;
  private readonly expiry: Expiry;
  private readonly review: MetricReview;

  constructor(
    options: GnocchiOptions,
    private readonly context: Pick<PluginContext, 'scopeKey' | 'periodLength' | 'logger' | 'now'>,
  ) {
    this.client = new GnocchiClient(options);
    this.backlog = new Backlog(this.client);
    this.expiry = new Expiry(this.client, context);
    this.review = new MetricReview(this.client, context.periodLength);
  }

  async collect({ scopeId, period, ...rest }: CollectRequest<ExtraArgs>): Promise<Measure[]> {
    const readings = await this.read({ ...rest, scopeIds: [scopeId], periods: [period] });
    return readings.map(({ group, metadata, value }) => ({ groupby: group, metadata, value }));
  }

  async collectBatch(batch: Batch): Promise<MeasureSeries[]> {
    const positions = new Map(batch.periods.map((period, position) => [period, position]));
    const series: MeasureSeries[] = [];
    let current: { group: Labels; metadata: Labels; values: (DecimalInput | undefined)[] } | undefined;
    for (const { group, metadata, period, value } of await this.read(batch)) {
      // The readings of one group follow each other and share their labels.
      if (current?.group !== group || current.metadata !== metadata) {
        current = { group, metadata, values: batch.periods.map(() => undefined) };
        series.push({ scopeId: this.scopeOf(group), groupby: group, metadata, values: current.values });
      }
      current.values[positions.get(period)!] = value;
    }
    return series;
  }

  async vouch(request: VouchRequest<ExtraArgs>): Promise<Testimony> {
    const testimony = await this.backlog.vouch(request);
    const expired = await this.expiry.gaps(request);
    if (expired.length === 0) return testimony;
    return { witnessed: true, gaps: [...expired, ...(testimony.witnessed ? testimony.gaps : [])] };
  }

  doubts({ metrics, signal }: Review<ExtraArgs>): Promise<Doubt[]> {
    return this.review.doubts(metrics, signal);
  }

  diagnose(examination: Examination<ExtraArgs>): Promise<Finding[]> {
    return this.review.diagnose(examination);
  }

  checkHealth(signal: AbortSignal): Promise<void> {
    return this.client.checkHealth(signal);
  }

  stop(): Promise<void> {
    return this.client.close();
  }

  private async read(batch: Batch): Promise<DescribedReading[]> {
    const { metric } = batch;
    const { scopeKey } = this.context;
    await this.checkVisibility(batch);
    const merges = mergesRevisions(metric);
    const groupby = merges ? [...new Set([...metric.groupby, 'revision_start'])] : metric.groupby;
    const asked = { ...batch, metric: { ...metric, groupby } };
    const readings = metric.extraArgs.counter
      ? await new CounterReader(this.client, asked, scopeKey).read()
      : this.ofTheseScopes(await this.readGauge(asked), batch);
    return this.describe(merges ? mergeRevisions(readings, metric, scopeKey) : readings, batch);
  }

  /** With history, Gnocchi reads only one resource of each group. So it gets groups of one, or no history. */
  private async readGauge(batch: Batch): Promise<Reading[]> {
    const { scopeKey } = this.context;
    const { groupby } = batch.metric;
    const isSingle = groupby.includes('id');
    const method = isSingle ? undefined : combinable(batch.metric);
    const metric = method ? { ...batch.metric, groupby: [...groupby, 'id'] } : batch.metric;
    const useHistory = isSingle || method !== undefined || groupby.includes('original_resource_id');
    const slices = await planBatch(this.client, { ...batch, metric }, scopeKey);
    const readings = await readSlices(
      this.client,
      { metric, scopeKey, useHistory, signal: batch.signal },
      slices,
    );
    return method ? combine(readings, groupby, method) : readings;
  }

  private scopeOf(group: Labels): string {
    return labelText(group[this.context.scopeKey]) ?? '';
  }

  /** Gnocchi's database may match text whatever its case, which would bill one scope for another. */
  private ofTheseScopes(readings: readonly Reading[], { scopeIds }: Batch): Reading[] {
    const asked = new Set(scopeIds);
    const others = [...new Set(readings.map(({ group }) => this.scopeOf(group)))].filter(
      (id) => !asked.has(id),
    );
    if (others.length > 0) {
      this.context.logger.warn(
        { scopes: others },
        'These differ from a scope only in spelling, and are billed only if they are scopes too',
      );
    }
    return readings.filter(({ group }) => asked.has(this.scopeOf(group)));
  }

  private async describe(readings: readonly Reading[], batch: Batch): Promise<DescribedReading[]> {
    if (batch.metric.metadata.length === 0 || readings.length === 0) {
      return readings.map((reading) => ({ ...reading, metadata: NO_METADATA }));
    }
    const index = await new ResourceIndex(batch, this.context.scopeKey).load(this.client, readings);
    const described: DescribedReading[] = [];
    const strays: Reading[] = [];
    for (const reading of readings) {
      const metadata = index.metadataOf(reading);
      if (metadata) described.push({ ...reading, metadata });
      else strays.push(reading);
    }
    if (strays.length > 0) {
      const examples = strays
        .slice(0, 5)
        .map(({ group, period }) => ({ group, begin: formatTime(period.begin) }));
      this.context.logger.warn(
        { metric: batch.metric.type, count: strays.length, examples },
        'Measures outside the lifetime of their resource are not billed',
      );
    }
    return described;
  }

  private async checkVisibility(batch: Batch): Promise<void> {
    const { scopeIds, signal } = batch;
    const project = await this.client.confinedTo(signal);
    if (project === undefined) return;
    const cause = `Gnocchi shows this user only the resources of its own project, ${project}`;
    const cure = "the admin role, or let Gnocchi's policy allow it 'search resource'";
    const byProject = this.context.scopeKey === 'project_id';
    const visible = byProject ? new Set([project]) : await this.scopesWithResources(batch);
    if (!scopeIds.every((id) => visible.has(id))) {
      throw new Error(`${cause}, so other scopes would seem to use nothing: give it ${cure}`);
    }
    if (byProject) return;
    const message = `${cause}, so what a scope uses in other projects is not billed.`;
    batch.doubt?.({ code: 'source-confined', message, advice: `Give it ${cure}.` });
  }

  private async scopesWithResources({ metric, scopeIds, signal }: Batch): Promise<Set<string>> {
    const { scopeKey } = this.context;
    const type = COMMON_ATTRIBUTES.includes(scopeKey) ? 'generic' : metric.extraArgs.resource_type;
    const search = { type, filter: oneOf(scopeKey, scopeIds), attributes: [scopeKey], history: true, signal };
    return new Set((await this.client.search(search)).map((resource) => this.scopeOf(toLabels(resource))));
  }
}
