import {
  InvalidInputError,
  type CollectBatchRequest,
  type DecimalInput,
  type Instant,
  type MeasureLabels,
  type MeasureSeries,
} from '@margay/sdk';
import type { ResultSeries } from './client';
import type { PrometheusExtraArgs, PrometheusMetric } from './extra-args';

export type Batch = CollectBatchRequest<PrometheusExtraArgs>;
export type SeriesLabels = ResultSeries['labels'];

type Row = MeasureSeries & { values: (DecimalInput | undefined)[] };

/** The labels that a metric asks for. Prometheus does not tell an absent label from an empty one. */
export function labelsOf({ groupby, metadata }: PrometheusMetric, labels: SeriesLabels): MeasureLabels {
  const pick = (names: readonly string[]): Record<string, string> => {
    const picked = Object.setPrototypeOf({}, null) as Record<string, string>;
    for (const name of names) picked[name] = labels[name] ?? '';
    return picked;
  };
  return { groupby: pick(groupby), metadata: pick(metadata) };
}

/** Equal for series that agree in these labels. */
export function keyBy(names: readonly string[], labels: SeriesLabels): string {
  return JSON.stringify(names.map((name) => labels[name] ?? ''));
}

/** Joins the results of the queries that served one batch. */
export class UsageTable {
  private readonly rows = new Map<string, Row>();
  private readonly columns: ReadonlyMap<Instant, number>;
  private readonly scopeIds: ReadonlySet<string>;
  private readonly metric: PrometheusMetric;
  private readonly names: readonly string[];

  constructor(
    { metric, scopeIds, periods }: Batch,
    private readonly scopeKey: string,
  ) {
    this.metric = metric;
    this.names = [...metric.groupby, ...metric.metadata];
    this.scopeIds = new Set(scopeIds);
    this.columns = new Map(periods.map(({ end }, index) => [end, index]));
  }

  /** Each sample stands at the end of a period. */
  add<Value>(
    labels: SeriesLabels,
    samples: Iterable<readonly [Instant, Value]>,
    read: (value: Value) => DecimalInput,
  ): void {
    const { values } = this.rowOf(labels);
    for (const [time, value] of samples) {
      const column = this.columns.get(time)!;
      if (values[column] !== undefined) {
        throw new InvalidInputError(
          `the query for ${this.metric.name} gives several series for one point: ` +
            `combine them, as with sum by (${this.names.join(', ')})`,
        );
      }
      values[column] = read(value);
    }
  }

  all(): MeasureSeries[] {
    return [...this.rows.values()];
  }

  private rowOf(labels: SeriesLabels): Row {
    const scopeId = labels[this.scopeKey] ?? '';
    if (!this.scopeIds.has(scopeId)) {
      throw new Error(
        `the result for ${this.metric.name} holds the scope '${scopeId}', which was not asked for`,
      );
    }
    const key = keyBy(this.names, labels);
    let row = this.rows.get(key);
    if (!row) {
      const values = new Array<DecimalInput | undefined>(this.columns.size).fill(undefined);
      this.rows.set(key, (row = { scopeId, ...labelsOf(this.metric, labels), values }));
    }
    return row;
  }
}
