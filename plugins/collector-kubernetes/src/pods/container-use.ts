import type { ResultSeries } from '@margay/prometheus';
import type { Period } from '@margay/sdk';
import type { ClusterView } from '../cluster/cluster-view';
import { Curve, LONGEST_STEP } from './curve';
import { grouped } from './grouped';
import type { Kind } from '../metrics';

/** One pod's curves, by container. */
export type PodUse = ReadonlyMap<string, Curve>;

/** Leaves out cAdvisor's totals of pods and nodes, and the pause containers. */
export function containersOf(metric: string): string {
  return `${metric}{container!="", container!="POD", pod!=""}`;
}

/** The use of every container in `span`, by the key of its pod. */
export async function readUse(
  view: ClusterView,
  { metric, isCounter }: NonNullable<Kind['usage']>,
  namespaces: readonly string[],
  { begin, end }: Period,
): Promise<Map<string, PodUse>> {
  const found = await view.samples(containersOf(metric), namespaces, {
    begin: begin - LONGEST_STEP,
    end: end + LONGEST_STEP,
  });
  const curveOf = ({ samples }: ResultSeries): Curve =>
    isCounter ? Curve.ofCounter(samples) : Curve.ofGauge(samples);
  const pods = new Map<string, PodUse>();
  for (const [key, ofPod] of grouped(found, ({ labels }) => view.keyOf(labels, 'pod'))) {
    const containers = [...grouped(ofPod, ({ labels }) => labels.container!)];
    pods.set(key, new Map(containers.map(([name, series]) => [name, joinSeries(series, curveOf)])));
  }
  return pods;
}

/**
 * Series of one cgroup are copies, from replicas of Prometheus or a kubelet that is scraped twice, and one
 * of them is believed. A restart brings a new cgroup, which is believed while the old one lingers.
 */
function joinSeries(all: readonly ResultSeries[], curveOf: (series: ResultSeries) => Curve): Curve {
  if (all.length === 1) return curveOf(all[0]!);
  // The kubelet's /metrics/resource has copies that name no cgroup.
  const named = all.filter(({ labels }) => labels.id ?? labels.name);
  const order = ({ labels }: ResultSeries): string => JSON.stringify(Object.entries(labels).sort());
  const series = (named.length > 0 ? named : all).toSorted((one, other) =>
    order(one) < order(other) ? -1 : 1,
  );
  return [...grouped(series, ({ labels }) => labels.id ?? labels.name ?? '').values()]
    .map((copies) => copies.map(curveOf).reduce((first, next) => first.with(next, (own) => own)))
    .sort((one, other) => one.begin - other.begin)
    .reduce((old, next) =>
      old.with(next, old.end - next.begin < LONGEST_STEP ? (_, newer) => newer : Math.max),
    );
}
