import {
  allAround,
  equalities,
  selector,
  withoutLabels,
  Witnesses,
  type PrometheusClient,
} from '@margay/prometheus';
import type { Doubt, Examination, Finding, Period, Review, Testimony, VouchRequest } from '@margay/sdk';
import { containersOf } from './pods/container-use';
import { labelsFrom, sourceOf } from './label-names';
import { objectOf } from './cluster/labeller';
import { kindOf, usageOf, type ExtraArgs, type KubernetesMetric } from './metrics';
import { LONGEST_HOLE } from './cluster/runs';

/** Series that kube-state-metrics always has, for those who keep only some of them. The first that exists is used. */
const WITNESSES = [
  'kube_node_info',
  'kube_node_status_allocatable',
  'kube_namespace_created',
  'kube_pod_info',
];

const SCRAPE_STATE =
  'Check that kube-state-metrics 2.1 or later is scraped, and that no relabelling drops this metric.';
const SCRAPE_CADVISOR = "Scrape the kubelets' /metrics/cadvisor with honor_labels, or set basis: request.";

/** Series that a bill needs. */
interface Need {
  /** A name or a selector. */
  readonly series: string;
  readonly code: string;
  /** Given the labels of those series, what is wrong. */
  readonly faultIn: (labels: readonly string[]) => string | undefined;
  readonly advice: string;
  /** A cluster may rightly lack it, so only `doctor` speaks of it. */
  readonly isOptional?: boolean;
}

/** Tells whether the exporters give what the metrics need, and when they did not. */
export class Exporters {
  private readonly witnesses: Witnesses;
  /** The labels of series whose needs were all met. From then on their silence is the witness's to judge. */
  private readonly found = new Map<string, readonly string[]>();

  constructor(
    private readonly client: PrometheusClient,
    private readonly idleScope: string | undefined,
  ) {
    this.witnesses = new Witnesses(client);
  }

  async vouch({ metric, ...request }: VouchRequest<ExtraArgs>): Promise<Testimony> {
    const window = { begin: request.periods[0]?.begin ?? 0, end: request.periods.at(-1)?.end ?? 0 };
    const witness = metric.extraArgs.witness ?? (await this.usualWitness(metric, window, request.signal));
    // Every hole that is too long to be bridged holds a whole slice of half that length.
    return this.witnesses.vouch({ witness, witness_max_gap: LONGEST_HOLE / 2 }, [], request);
  }

  async doubts(review: Review<ExtraArgs>): Promise<Doubt[]> {
    return (await this.faults(review, false)).map(({ doubt }) => doubt);
  }

  async diagnose(examination: Examination<ExtraArgs>): Promise<Finding[]> {
    const findings = new Map<string, Finding>();
    for (const { doubt, isOptional } of await this.faults(examination, true)) {
      const { code, message, advice } = doubt;
      findings.set(message, { severity: isOptional ? 'warning' : 'problem', code, message, advice });
    }
    return [...findings.values()];
  }

  private async usualWitness(metric: KubernetesMetric, window: Period, signal: AbortSignal): Promise<string> {
    const candidates = WITNESSES.map((name) => filtered(name, metric));
    const known = candidates.find((series) => this.found.has(`witness ${series}`));
    if (known) return known;
    for (const series of candidates) {
      const labels = await this.client
        .labels({ metric: series }, allAround(window), signal)
        .catch(withoutLabels([]));
      if (labels.length === 0) continue;
      this.found.set(`witness ${series}`, labels);
      return series;
    }
    return candidates[0]!;
  }

  private async faults(
    { metrics, window, scopeIds, signal }: Review<ExtraArgs>,
    withOptional: boolean,
  ): Promise<{ doubt: Doubt; isOptional?: boolean }[]> {
    const faults: { doubt: Doubt; isOptional?: boolean }[] = [];
    const asked = new Map<string, readonly string[] | undefined>();
    for (const metric of metrics) {
      for (const { series: name, code, faultIn, advice, isOptional } of this.needsOf(metric)) {
        const series = filtered(name, metric);
        const met = this.found.get(series);
        if ((isOptional && !withOptional) || (met && !faultIn(met))) continue;
        if (!asked.has(series)) {
          const listed = this.client.labels({ metric: series }, allAround(window), signal);
          asked.set(series, await listed.catch(withoutLabels(undefined)));
        }
        const labels = asked.get(series);
        const fault = labels && faultIn(labels);
        if (fault) faults.push({ doubt: { code, subject: series, message: fault, advice }, isOptional });
        else if (labels) this.found.set(series, labels);
      }
    }
    if (this.idleScope !== undefined && scopeIds.length > 0 && !scopeIds.includes(this.idleScope)) {
      const message = `The fetcher does not list the idle scope '${this.idleScope}', so idle capacity is not billed.`;
      faults.push({
        doubt: { code: 'idle-scope-unlisted', message, advice: 'Set [fetcher] backend = kubernetes.' },
      });
    }
    return faults;
  }

  private needsOf(metric: KubernetesMetric): Need[] {
    const { object } = kindOf(metric);
    const sources = [...metric.groupby, ...metric.metadata].map(sourceOf);
    const needs: Need[] = [];
    const exists = (series: string, advice: string, isOptional = false): void => {
      const name = filtered(series.replace(/\{.*/, ''), metric);
      const faultIn = (labels: readonly string[]) =>
        labels.length > 0 ? undefined : `Prometheus has no series of ${name}.`;
      needs.push({ series, code: 'unknown-metric', faultIn, advice, isOptional });
    };
    const ownsNamespace = (series: string): void => {
      const faultIn = (labels: readonly string[]) =>
        labels.includes('exported_namespace')
          ? `The scrape has replaced the namespace of ${series} with that of its exporter, and bills go there.`
          : undefined;
      needs.push({
        series,
        code: 'labels-overwritten',
        faultIn,
        advice: 'Set honor_labels: true for that job.',
      });
    };

    exists('kube_pod_info', SCRAPE_STATE, object !== 'pod');
    ownsNamespace('kube_pod_info');
    if (object === 'pod') {
      const usage = usageOf(metric);
      exists('kube_pod_status_phase', SCRAPE_STATE);
      if (metric.extraArgs.basis !== 'usage') exists('kube_pod_container_resource_requests', SCRAPE_STATE);
      if (usage) exists(containersOf(usage.metric), SCRAPE_CADVISOR);
      if (usage) ownsNamespace(usage.metric);
      if (this.idleScope !== undefined) exists('kube_node_status_allocatable', SCRAPE_STATE);
      if (sources.some(({ label }) => label.startsWith('controller'))) {
        exists(
          'kube_replicaset_owner',
          `Without it, a Deployment's pods are billed under their ReplicaSet. ${SCRAPE_STATE}`,
          true,
        );
      }
    }
    for (const owner of ['object', 'namespace', 'node'] as const) {
      const kind = objectOf(owner, object);
      const series = `kube_${kind}_labels`;
      const wanted = labelsFrom(sources, owner);
      if (wanted.length === 0) continue;
      const code = 'label-not-exported';
      const advice = `Start kube-state-metrics with --metric-labels-allowlist=${kind}s=[...], naming the labels as Kubernetes does.`;
      const hasAny = (labels: readonly string[]): boolean => labels.some((name) => name.startsWith('label_'));
      const lacking = (labels: readonly string[]): string[] =>
        wanted.filter((name) => !labels.includes(name));
      const fault = (labels: readonly string[]): string =>
        `No series of ${series} has ${lacking(labels).join(' or ')}.`;
      // One label may be absent because nothing has it yet, such as that of a spot pool.
      needs.push(
        {
          series,
          code,
          advice,
          faultIn: (labels) => (hasAny(labels) ? undefined : fault(labels)),
          isOptional: object !== 'pod' && owner === 'object',
        },
        {
          series,
          code,
          advice,
          faultIn: (labels) => (hasAny(labels) && lacking(labels).length > 0 ? fault(labels) : undefined),
          isOptional: true,
        },
      );
    }
    return needs;
  }
}

function filtered(series: string, { extraArgs }: KubernetesMetric): string {
  const matchers = equalities(extraArgs.filters);
  return matchers.length > 0 ? selector(series, matchers) : series;
}
