import {
  diagnoseScopeLabel,
  directEndpoint,
  labelList,
  matcher,
  PrometheusClient,
  selector,
} from '@margay/prometheus';
import {
  isMargayError,
  type Examination,
  type Fetcher,
  type FetchRequest,
  type Finding,
  type Period,
} from '@margay/sdk';
import type { Options } from './options';

// Prometheus counts a series as present for this long after its last sample.
const LOOKBACK_SECONDS = 300;
// Long-term stores commonly limit the span of a query to about a month.
const LONGEST_SEARCH_SECONDS = 30 * 86_400;
const METRIC_NAME = /^[^\s(){}]+$/;
const SELECTOR = /^([\w:]*)\s*\{([^{}]*?),?\s*\}$/;

export class PrometheusFetcher implements Fetcher {
  private readonly client: PrometheusClient;

  constructor(private readonly options: Options) {
    this.client = new PrometheusClient(directEndpoint(options));
  }

  async fetchScopes({ window, signal }: FetchRequest): Promise<string[]> {
    const scopes = new Set<string>();
    const first = Math.min(window.begin, window.end) - LOOKBACK_SECONDS;
    for (let begin = first; begin < window.end; begin += LONGEST_SEARCH_SECONDS) {
      const end = Math.min(begin + LONGEST_SEARCH_SECONDS, window.end);
      for (const scope of await this.search({ begin, end }, signal)) scopes.add(scope);
    }
    return [...scopes];
  }

  async diagnose(examination: Examination): Promise<Finding[]> {
    const { metric, scope_attribute: label } = this.options;
    if (examination.scopeIds.length > 0 || !METRIC_NAME.test(metric)) return [];
    const option = '[fetcher_prometheus] scope_attribute';
    return diagnoseScopeLabel(this.client, { metric, label, option }, examination);
  }

  checkHealth(signal: AbortSignal): Promise<void> {
    return this.client.ping(signal);
  }

  stop(): Promise<void> {
    return this.client.close();
  }

  private async search({ begin, end }: Period, signal: AbortSignal): Promise<string[]> {
    const label = this.options.scope_attribute;
    const query = `count(count_over_time(${this.samples(end - begin)})) by (${labelList([label])})`;
    try {
      return (await this.client.instant(query, end, signal)).flatMap(({ labels }) => labels[label] ?? []);
    } catch (error) {
      if (!isMargayError(error, 'too-large') || end - begin <= LOOKBACK_SECONDS) throw error;
      const middle = Math.floor((begin + end) / 2);
      const earlier = await this.search({ begin, end: middle }, signal);
      return earlier.concat(await this.search({ begin: middle, end }, signal));
    }
  }

  /** `metric` is a name, but CloudKitty happens to accept a selector or an expression as well. */
  private samples(seconds: number): string {
    const { metric, filters } = this.options;
    const matchers = Object.entries(filters).map(([name, value]) => matcher(name, [value]));
    if (METRIC_NAME.test(metric)) return `${selector(metric, matchers)}[${seconds}s]`;
    const [, name, own] = SELECTOR.exec(metric) ?? [];
    if (own !== undefined) return `${name}{${[own, ...matchers].filter(Boolean).join(', ')}}[${seconds}s]`;
    return `(${metric}${matchers.length > 0 ? `{${matchers.join(', ')}}` : ''})[${seconds}s:1m]`;
  }
}
