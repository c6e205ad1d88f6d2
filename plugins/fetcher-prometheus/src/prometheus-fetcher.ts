import {
  diagnoseScopeLabel,
  directEndpoint,
  equalities,
  isSelector,
  labelList,
  PrometheusClient,
  searchWindow,
  selector,
} from '@margay/prometheus';
import {
  type DescribeRequest,
  type Examination,
  type Fetcher,
  type FetchRequest,
  type Finding,
  type Period,
  type ScopeDescription,
} from '@margay/sdk';
import { describeSeries, type SeriesLabels } from './describe-series';
import type { Options } from './options';

const METRIC_NAME = /^[^\s(){}]+$/;

function selectsSeries(metric: string): boolean {
  return metric.includes('{') ? isSelector(metric) : METRIC_NAME.test(metric);
}

export class PrometheusFetcher implements Fetcher {
  private readonly client: PrometheusClient;

  constructor(private readonly options: Options) {
    this.client = new PrometheusClient(directEndpoint(options));
  }

  async fetchScopes({ window, signal }: FetchRequest): Promise<string[]> {
    const series = await this.searchAll(window, [], signal);
    return [...new Set(series.flatMap((labels) => labels[this.options.scope_attribute] ?? []))];
  }

  async describeScopes({ scopeIds, window, signal }: DescribeRequest): Promise<ScopeDescription[]> {
    const { name_label, attribute_labels } = this.options;
    const labels = name_label ? [name_label, ...attribute_labels] : attribute_labels;
    if (labels.length === 0) return [];
    // A scope that still exists is described as it is now, and one that is gone as it ever was.
    const spans = [{ begin: window.end, end: window.end }, window];
    const missing = new Set(scopeIds);
    let described: ScopeDescription[] = [];
    for (const span of spans) {
      if (missing.size === 0) break;
      const found = describeSeries(await this.searchAll(span, labels, signal), this.options);
      described = described.concat(found.filter(({ scopeId }) => missing.delete(scopeId)));
    }
    return described;
  }

  async diagnose(examination: Examination): Promise<Finding[]> {
    const { metric, scope_attribute: label } = this.options;
    if (examination.scopeIds.length > 0 || !selectsSeries(metric)) return [];
    const option = '[fetcher_prometheus] scope_attribute';
    return diagnoseScopeLabel(this.client, { metric, label, option }, examination);
  }

  checkHealth(signal: AbortSignal): Promise<void> {
    return this.client.ping(signal);
  }

  stop(): Promise<void> {
    return this.client.close();
  }

  /** Every combination of the scope's label and `labels` in the window. */
  private async searchAll(
    window: Period,
    labels: readonly string[],
    signal: AbortSignal,
  ): Promise<SeriesLabels[]> {
    const by = labelList([...new Set([this.options.scope_attribute, ...labels])]);
    const query = (seconds: number): string => `count(count_over_time(${this.samples(seconds)})) by (${by})`;
    return (await searchWindow(this.client, query, window, signal)).map((series) => series.labels);
  }

  /** `metric` is a name, but CloudKitty happens to accept a selector or an expression as well. */
  private samples(seconds: number): string {
    const { metric, filters } = this.options;
    const matchers = equalities(filters);
    if (selectsSeries(metric)) return `${selector(metric, matchers)}[${seconds}s]`;
    return `(${metric}${matchers.length > 0 ? `{${matchers.join(', ')}}` : ''})[${seconds}s:1m]`;
  }
}
