import { GnocchiClient, type GnocchiOptions } from '@margay/gnocchi';
import {
  formatTime,
  labelText,
  toLabels,
  type CollectBatchRequest,
  type Collector,
  type CollectRequest,
  type DecimalInput,
  type Labels,
  type Measure,
  type MeasureSeries,
  type PluginContext,
} from '@margay/sdk';
import { readSlices, type Reading } from './aggregates';
import { planBatch } from './batch-plan';
import type { ExtraArgs } from './extra-args';
import { mergeRevisions, mergesRevisions } from './latest-revision';
import { ResourceIndex } from './resource-index';

type Batch = CollectBatchRequest<ExtraArgs>;
type DescribedReading = Reading & { readonly metadata: Labels };

const NO_METADATA = toLabels();

/** Reads usage from Gnocchi's dynamic aggregates. */
export class GnocchiCollector implements Collector<ExtraArgs> {
  private readonly client: GnocchiClient;
  private readonly checkedNames = new Set<string>();

  constructor(
    options: GnocchiOptions,
    private readonly context: Pick<PluginContext, 'scopeKey' | 'logger'>,
  ) {
    this.client = new GnocchiClient(options);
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

  checkHealth(signal: AbortSignal): Promise<void> {
    return this.client.checkHealth(signal);
  }

  stop(): Promise<void> {
    return this.client.close();
  }

  private async read(batch: Batch): Promise<DescribedReading[]> {
    const { metric, signal } = batch;
    const { scopeKey } = this.context;
    await this.checkVisibility(batch);
    const merges = mergesRevisions(metric);
    const groupby = merges ? [...new Set([...metric.groupby, 'revision_start'])] : metric.groupby;
    const slices = await planBatch(this.client, batch, scopeKey);
    const query = { metric: { ...metric, groupby }, scopeKey, signal };
    const readings = this.ofTheseScopes(await readSlices(this.client, query, slices), batch);
    if (readings.length === 0) await this.warnOfUnknownName(batch);
    return this.describe(merges ? mergeRevisions(readings, metric, scopeKey) : readings, batch);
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

  private async checkVisibility({ scopeIds, signal }: Batch): Promise<void> {
    const project = await this.client.confinedTo(signal);
    if (project === undefined || this.context.scopeKey !== 'project_id') return;
    if (scopeIds.every((id) => id === project)) return;
    throw new Error(
      `Gnocchi shows this user only the resources of its own project, ${project}, so other projects ` +
        "would seem to use nothing: give it the admin role, or let Gnocchi's policy allow it 'search resource'",
    );
  }

  /** Gnocchi answers alike for a misspelt metric and an idle scope. */
  private async warnOfUnknownName({ metric: { name }, signal }: Batch): Promise<void> {
    if (this.checkedNames.has(name) || /[*?[]/.test(name)) return;
    this.checkedNames.add(name);
    const reply = await this.client.request({ path: 'metric', query: { name, limit: '1' }, signal });
    if (reply.status === 200 && reply.text.trim() === '[]') {
      this.context.logger.warn({ metric: name }, 'Gnocchi has no metric of this name on any resource');
    }
  }
}
