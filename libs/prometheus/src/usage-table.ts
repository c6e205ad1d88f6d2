import type { Instant, MeasureLabels, MeasureSeries, Period } from '@margay/sdk';
import type { ResultSeries } from './client';
import type { PrometheusMetric } from './extra-args';
import { isComputed, withoutFloatNoise } from './usage-query';

/** The labels that a metric asks for. Prometheus does not tell an absent label from an empty one. */
export function labelsOf({ groupby, metadata }: PrometheusMetric, { labels }: ResultSeries): MeasureLabels {
  const pick = (names: readonly string[]): Record<string, string> => {
    const picked = Object.setPrototypeOf({}, null) as Record<string, string>;
    for (const name of names) picked[name] = labels[name] ?? '';
    return picked;
  };
  return { groupby: pick(groupby), metadata: pick(metadata) };
}

export function valueReader({ extraArgs }: PrometheusMetric): (text: string) => string {
  return isComputed(extraArgs) ? withoutFloatNoise : (text) => text;
}

/** Joins the results of the queries that served one batch. */
export class UsageTable {
  private readonly rows = new Map<string, MeasureSeries & { values: (string | undefined)[] }>();
  private readonly columns: ReadonlyMap<Instant, number>;
  private readonly scopeIds: ReadonlySet<string>;

  constructor(
    private readonly metric: PrometheusMetric,
    private readonly scopeKey: string,
    scopeIds: readonly string[],
    periods: readonly Period[],
  ) {
    this.scopeIds = new Set(scopeIds);
    this.columns = new Map(periods.map(({ end }, index) => [end, index]));
  }

  /** Whether every sample stands at the end of a period. */
  fits(result: readonly ResultSeries[]): boolean {
    return result.every(({ samples }) => samples.every((sample) => this.columns.has(sample[0])));
  }

  /** `time` is that of an instant query. Without it, the result must fit. */
  add(result: readonly ResultSeries[], time?: Instant): void {
    const read = valueReader(this.metric);
    for (const series of result) {
      const { values } = this.rowOf(series);
      for (const sample of series.samples)
        values[this.columns.get(time ?? sample[0]) as number] = read(sample[1]);
    }
  }

  all(): MeasureSeries[] {
    return [...this.rows.values()];
  }

  private rowOf(series: ResultSeries): { values: (string | undefined)[] } {
    const scopeId = series.labels[this.scopeKey] ?? '';
    if (!this.scopeIds.has(scopeId)) {
      throw new Error(
        `the result for ${this.metric.name} holds the scope '${scopeId}', which was not asked for`,
      );
    }
    const labels = labelsOf(this.metric, series);
    const key = JSON.stringify([Object.values(labels.groupby), Object.values(labels.metadata)]);
    let row = this.rows.get(key);
    if (!row) {
      const values = new Array<string | undefined>(this.columns.size).fill(undefined);
      this.rows.set(key, (row = { scopeId, groupby: labels.groupby, metadata: labels.metadata, values }));
    }
    return row;
  }
}
