import {
  directEndpoint,
  PrometheusClient,
  searchWindow,
  type KubernetesOptions,
  type ResultSeries,
} from '@margay/prometheus';
import type {
  DescribeRequest,
  Examination,
  Fetcher,
  FetchRequest,
  Finding,
  ScopeDescription,
} from '@margay/sdk';

/** Each lists every namespace that can have a bill. The first that the server holds is used. */
const LISTS = ['kube_namespace_created', 'kube_namespace_status_phase{phase="Active"}', 'kube_pod_info'];
const LABEL_PREFIX = 'label_';
const HOUR = 3600;
const MAX_STEPS = 720;

/** About when each set of labels was last seen. `timestamp()` would be exact, but is very slow in Prometheus 2. */
function lastSeenQuery(seconds: number): string {
  const step = Math.ceil(seconds / MAX_STEPS / 60) * 60;
  return `max_over_time((count_over_time(kube_namespace_labels[${step}s]) * 0 + time())[${seconds}s:${step}s])`;
}

/** Lists the namespaces, and the scope for idle capacity. */
export class KubernetesFetcher implements Fetcher {
  private readonly client: PrometheusClient;

  constructor(private readonly options: KubernetesOptions) {
    this.client = new PrometheusClient(directEndpoint(options));
  }

  async fetchScopes({ window, signal }: FetchRequest): Promise<string[]> {
    const { idle_scope } = this.options;
    const scopes = new Set(idle_scope === undefined ? [] : [idle_scope]);
    for (const list of LISTS) {
      const query = (seconds: number): string =>
        `count by (namespace) (count_over_time(${list}[${seconds}s]))`;
      const found = await searchWindow(this.client, query, window, signal);
      for (const { labels } of found) if (labels.namespace) scopes.add(labels.namespace);
      if (found.length > 0) break;
    }
    return [...scopes];
  }

  /** A namespace has the labels that it was last seen with. Where clusters disagree, an attribute has all values. */
  async describeScopes({ scopeIds, window, signal }: DescribeRequest): Promise<ScopeDescription[]> {
    const seenAt = ({ samples }: ResultSeries): number => Number(samples[0]![1]);
    // A long search has long steps, and may stop one short of the end.
    const lately = { begin: Math.max(window.begin, window.end - HOUR), end: window.end };
    let found: ResultSeries[] = [];
    for (const span of lately.begin > window.begin ? [window, lately] : [window])
      found = found.concat(await searchWindow(this.client, lastSeenQuery, span, signal));
    const latest = new Map<string | undefined, Map<string | undefined, ResultSeries['labels']>>();
    for (const { labels } of found.sort((one, other) => seenAt(one) - seenAt(other))) {
      if (!latest.has(labels.namespace)) latest.set(labels.namespace, new Map());
      latest.get(labels.namespace)!.set(labels[this.options.cluster_label], labels);
    }
    return scopeIds.flatMap((scopeId) => {
      const series = [...(latest.get(scopeId)?.values() ?? [])];
      const names = new Set(
        series.flatMap((labels) => Object.keys(labels)).filter((name) => name.startsWith(LABEL_PREFIX)),
      );
      const attributes = [...names].map((name) => {
        const values = [...new Set(series.flatMap((labels) => labels[name] ?? []))].sort();
        return [name.slice(LABEL_PREFIX.length), values.length > 1 ? values : values[0]!] as const;
      });
      return series.length > 0 ? [{ scopeId, attributes: Object.fromEntries(attributes) }] : [];
    });
  }

  async diagnose({ scopeIds, window, signal }: Examination): Promise<Finding[]> {
    if (scopeIds.every((id) => id === this.options.idle_scope)) {
      const message =
        'Prometheus has no series of kube_namespace_created or kube_pod_info in the time to be billed.';
      return [
        {
          severity: 'problem',
          code: 'unknown-metric',
          message,
          advice: 'Check that kube-state-metrics is scraped.',
        },
      ];
    }
    const labels = await this.client.labels({ metric: 'kube_namespace_labels' }, window, signal);
    if (labels.some((name) => name.startsWith(LABEL_PREFIX))) return [];
    return [
      {
        severity: 'warning',
        code: 'label-not-exported',
        message: 'kube-state-metrics exports no label of any namespace, so no account can match one.',
        advice: 'Start it with --metric-labels-allowlist=namespaces=[team], naming your labels.',
      },
    ];
  }

  checkHealth(signal: AbortSignal): Promise<void> {
    return this.client.ping(signal);
  }

  stop(): Promise<void> {
    return this.client.close();
  }
}
