import {
  formatTime,
  NotFoundError,
  type CollectBatchRequest,
  type Collector,
  type CollectRequest,
  type Examination,
  type Finding,
  type Measure,
  type MeasureSeries,
  type Metric,
  type Period,
} from '@margay/sdk';
import { UsageFiles, type Usage } from '@margay/usage-file';
import { aggregate } from './aggregate';
import { diagnoseFiles } from './diagnosis';
import { firstRowFrom, groupRows, type GroupsByScope } from './groups';
import type { ExtraArgs, Options } from './options';

export class FileCollector implements Collector<ExtraArgs> {
  private readonly files: UsageFiles;
  private readonly grouped = new WeakMap<Usage, Map<string, GroupsByScope>>();

  constructor(
    private readonly options: Options,
    private readonly scopeKey: string,
  ) {
    this.files = UsageFiles.open(options);
  }

  async collect({ scopeId, period, ...request }: CollectRequest<ExtraArgs>): Promise<Measure[]> {
    const series = await this.collectBatch({ ...request, scopeIds: [scopeId], periods: [period] });
    return series.flatMap(({ groupby, metadata, values: [value] }) =>
      value === undefined ? [] : [{ groupby, metadata, value }],
    );
  }

  async collectBatch({
    metric,
    scopeIds,
    periods,
  }: CollectBatchRequest<ExtraArgs>): Promise<MeasureSeries[]> {
    const usage = await this.files.read();
    if (this.options.wait_for_updates) this.checkCovered(usage, periods);
    const scopes = this.groupsOf(usage, metric);
    const result: MeasureSeries[] = [];
    for (const scopeId of scopeIds) {
      for (const group of scopes.get(scopeId)?.values() ?? []) {
        const values = periods.map(({ begin, end }) => {
          const rows = group.rows.slice(firstRowFrom(group, begin), firstRowFrom(group, end));
          const readings = rows.map(({ value }) => value);
          return rows.length === 0 ? undefined : aggregate(metric.extraArgs.aggregation_method, readings);
        });
        if (values.every((value) => value === undefined)) continue;
        result.push({ scopeId, groupby: group.groupby, metadata: group.metadata, values });
      }
    }
    return result;
  }

  async diagnose({ metrics }: Examination<ExtraArgs>): Promise<Finding[]> {
    return diagnoseFiles(await this.files.read(), metrics, this.scopeKey);
  }

  async checkHealth(): Promise<void> {
    await this.files.read();
  }

  /** A file cannot tell of the time after it was written, except by rows that are dated ahead. */
  private checkCovered({ writtenAt, newestRow }: Usage, periods: readonly Period[]): void {
    const unknown = periods.find(
      ({ begin, end }) => end > writtenAt && newestRow < Math.max(begin, writtenAt),
    );
    if (!unknown) return;
    throw new NotFoundError(
      `${this.options.path} was last written at ${formatTime(writtenAt)}, so the period that ends at ` +
        `${formatTime(unknown.end)} waits for newer usage; update the file, or turn wait_for_updates off`,
    );
  }

  private groupsOf(usage: Usage, metric: Metric): GroupsByScope {
    const byMetric = this.grouped.get(usage) ?? new Map<string, GroupsByScope>();
    const key = JSON.stringify([metric.name, metric.groupby, metric.metadata]);
    const groups = byMetric.get(key) ?? groupRows(usage, metric, this.scopeKey);
    this.grouped.set(usage, byMetric.set(key, groups));
    return groups;
  }
}
