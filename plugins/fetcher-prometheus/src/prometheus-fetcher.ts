import {
  diagnoseScopeLabel,
  directEndpoint,
  equalities,
  isSelector,
  labelList,
  PrometheusClient,
  selector,
} from '@margay/prometheus';
import {
  isMargayError,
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

// Prometheus counts a series as present for this long after its last sample.
const LOOKBACK_SECONDS = 300;
// Long-term stores commonly limit the span of a query to about a month.
const LONGEST_SEARCH_SECONDS = 30 * 86_400;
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
    const found: SeriesLabels[][] = [];
    const first = Math.min(window.begin, window.end) - LOOKBACK_SECONDS;
    for (let begin = first; begin < window.end; begin += LONGEST_SEARCH_SECONDS) {
      const end = Math.min(begin + LONGEST_SEARCH_SECONDS, window.end);
      found.push(await this.search({ begin, end }, by, signal));
    }
    return found.flat();
  }

  private async search({ begin, end }: Period, by: string, signal: AbortSignal): Promise<SeriesLabels[]> {
    const query = `count(count_over_time(${this.samples(end - begin)})) by (${by})`;
    try {
      return (await this.client.instant(query, end, signal)).map(({ labels }) => labels);
    } catch (error) {
      if (!isMargayError(error, 'too-large') || end - begin <= LOOKBACK_SECONDS) throw error;
      const middle = Math.floor((begin + end) / 2);
      const earlier = await this.search({ begin, end: middle }, by, signal);
      return earlier.concat(await this.search({ begin: middle, end }, by, signal));
    }
  }

  /** `metric` is a name, but CloudKitty happens to accept a selector or an expression as well. */
  private samples(seconds: number): string {
    const { metric, filters } = this.options;
    const matchers = equalities(filters);
    if (selectsSeries(metric)) return `${selector(metric, matchers)}[${seconds}s]`;
    return `(${metric}${matchers.length > 0 ? `{${matchers.join(', ')}}` : ''})[${seconds}s:1m]`;
  }
}
