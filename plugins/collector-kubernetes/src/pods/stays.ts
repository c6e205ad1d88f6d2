import type { Period } from '@margay/sdk';
import type { ClusterView, States } from '../cluster/cluster-view';
import { Controllers } from '../cluster/controllers';
import type { Described, Labeller } from '../cluster/labeller';
import { kindOf, type KubernetesMetric, type Layout } from '../metrics';
import {
  bridged,
  covering,
  describing,
  labelOf,
  spansOf,
  valueOf,
  type Labels,
  type Run,
} from '../cluster/runs';
import { resourceSeries, SERIES } from '../cluster/series';

/** What one container asks for of one resource. */
export interface Request {
  readonly container: string;
  readonly resource: string;
  readonly amount: number;
}

export interface PodState {
  /** Of its `kube_pod_info`: the cluster, the namespace, the node and its own name. */
  readonly labels: Labels;
  readonly described: Described;
  /** Of the containers that run for the pod's whole life, which includes sidecars. */
  readonly requests: readonly Request[];
  /** For each resource, the most that the pod needs while it starts, under the init container that needs it. */
  readonly peaks: readonly Request[];
  /** The init containers that run to completion. */
  readonly starters: readonly string[];
}

/** A time in which a pod was on a node, unfinished and unchanged. */
export interface Stay extends Period {
  /** By {@link ClusterView.keyOf}. Stays with one key never overlap. */
  readonly key: string;
  readonly state: PodState;
}

const NONE: States = new Map();

export async function readStays(
  view: ClusterView,
  metric: KubernetesMetric,
  { sources }: Layout,
  labeller: Labeller,
): Promise<Stay[]> {
  const series = resourceSeries(metric);
  const billsRequests = metric.extraArgs.basis !== 'usage' || !kindOf(metric).usage;
  const requests = billsRequests ? await view.states(series.requests) : NONE;
  const initRequests = billsRequests ? await view.states(series.initRequests) : NONE;
  if (!kindOf(metric).usage && requests.size + initRequests.size === 0) return [];
  const placements = await view.states(SERIES.placement);
  const unfinished = await view.states(SERIES.unfinished);
  const initInfo = billsRequests ? await view.states(SERIES.initContainers) : NONE;
  const initStarts = initRequests.size > 0 ? await view.states(SERIES.initStarts) : NONE;
  const namesController = sources.some(
    ({ from, label }) => from === 'fact' && label.startsWith('controller'),
  );
  const controllers = namesController ? await Controllers.open(view) : undefined;

  return [...placements].flatMap(([key, seen]) => {
    const [placed, alive] = [bridged(seen), bridged(unfinished.get(key) ?? [])];
    const spec = [requests, initRequests, initInfo, initStarts].map((states) => states.get(key) ?? []);
    const others = placed.flatMap(({ labels }) => [
      ...labeller.runsFor(labels),
      ...(controllers?.runsFor(labels) ?? []),
    ]);
    const stateAt = (time: number): PodState | undefined => {
      const uids = covering(alive, time).map(({ labels }) => labels.uid);
      const present = covering(placed, time).filter(({ labels }) =>
        uids.some((uid) => (uid ?? labels.uid) === (labels.uid ?? uid)),
      );
      // A pod and its successor of the same name may both be seen for a moment, by two replicas.
      const uid = labelOf(present, 'uid');
      const info = present.find(({ labels }) => (labels.uid ?? '') === uid)?.labels;
      if (!info) return undefined;
      const { namespace, node, pod } = info;
      const [own, init, kinds, starts] = spec.map((runs) => describing(runs, time, uid));
      const described = labeller.describe(info, time, { pod, uid, node, ...controllers?.at(info, time) });
      return {
        labels: { ...view.clusterLabelOf(info), namespace, node, pod },
        described,
        ...demandOf(own!, init!, kinds!, starts!, kindOf(metric).scale),
      };
    };
    return spansOf(view.window, [placed, alive, ...spec, ...others], stateAt).map((span) => ({
      ...span,
      key,
    }));
  });
}

/** As the scheduler reckons: a sidecar runs beside the containers, and beside the init containers after it. */
function demandOf(
  own: readonly Run[],
  init: readonly Run[],
  kinds: readonly Run[],
  starts: readonly Run[],
  scale: number,
): Pick<PodState, 'requests' | 'peaks' | 'starters'> {
  const of = (runs: readonly Run[], name: string): Run[] =>
    runs.filter(({ labels }) => labels.container === name);
  const isSidecar = (name: string): boolean => labelOf(of(kinds, name), 'restart_policy') === 'Always';
  const initial = requestsIn(init, scale);
  const sidecars = initial.filter(({ container }) => isSidecar(container));
  const peaks = new Map<string, Request>();
  for (const { container, resource, amount } of initial.filter((each) => !sidecars.includes(each))) {
    const started = valueOf(of(starts, container));
    const beside = sidecars.filter((sidecar) => {
      const since = valueOf(of(starts, sidecar.container));
      return sidecar.resource === resource && since > 0 && since <= started;
    });
    const peak = beside.reduce((sum, sidecar) => sum + sidecar.amount, amount);
    if (peak > (peaks.get(resource)?.amount ?? 0)) peaks.set(resource, { container, resource, amount: peak });
  }
  const names = new Set([...init, ...kinds].map(({ labels }) => labels.container ?? ''));
  return {
    requests: [...requestsIn(own, scale), ...sidecars],
    peaks: [...peaks.values()],
    starters: [...names].filter((name) => !isSidecar(name)).sort(),
  };
}

/** One for each container and resource, however many replicas report it, in a fixed order. */
function requestsIn(runs: readonly Run[], scale: number): Request[] {
  const requests = new Map<string, Request>();
  for (const {
    labels: { container = '', resource = '' },
    value,
  } of runs) {
    const [key, amount] = [`${container}/${resource}`, Math.round(value * scale)];
    if (amount > (requests.get(key)?.amount ?? 0)) requests.set(key, { container, resource, amount });
  }
  return [...requests.keys()].sort().map((key) => requests.get(key)!);
}
