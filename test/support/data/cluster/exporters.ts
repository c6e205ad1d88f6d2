// What kube-state-metrics 2.20 and a kubelet's cAdvisor would expose for a cluster, going by their docs and source.
import {
  amountAt,
  isAlive,
  runsOf,
  type Cluster,
  type Labels,
  type Life,
  type Pod,
  type Resource,
} from './cluster';

/** A series that is exposed during its life, at the times for which it has a value. */
export interface Exposed extends Life {
  readonly metric: string;
  readonly labels: Labels;
  readonly valueAt: (time: number) => number | undefined;
}

/** One Prometheus scraping one exporter. */
export interface Scraper extends Life {
  readonly labels: Labels;
  readonly interval: number;
  readonly offset: number;
  /** cAdvisor stamps its samples itself, up to this many seconds before the scrape. */
  readonly jitter?: number;
}

const GIB = 2 ** 30;
const RESOURCES: [Resource, Labels, scale: number][] = [
  ['cpu', { resource: 'cpu', unit: 'core' }, 1],
  ['memory', { resource: 'memory', unit: 'byte' }, GIB],
  ['gpu', { resource: 'nvidia_com_gpu', unit: 'integer' }, 1],
];

const exposed = (
  metric: string,
  { from, to }: Life,
  labels: Labels,
  valueAt: Exposed['valueAt'] = () => 1,
) => ({
  ...{ metric, from, to, labels, valueAt },
});
const prefixed = (labels: Labels = {}) =>
  Object.fromEntries(Object.entries(labels).map(([name, value]) => [`label_${name}`, value]));
const ownedBy = ([owner_kind, owner_name]: readonly [string, string]) => ({
  ...{ owner_kind, owner_name, owner_is_controller: 'true' },
});

export function* stateSeries(cluster: Cluster): Generator<Exposed> {
  for (const space of cluster.namespaces) {
    yield exposed('kube_namespace_created', space, { namespace: space.name }, () => 1.6e9);
    yield exposed('kube_namespace_labels', space, { namespace: space.name, ...prefixed(space.labels) });
  }
  for (const node of cluster.nodes) {
    const labels = { node: node.name };
    yield exposed('kube_node_info', node, labels);
    yield exposed('kube_node_labels', node, { ...labels, ...prefixed(node.labels) });
    for (const [resource, own, scale] of RESOURCES.filter(([name]) => node.offers[name]))
      yield exposed(
        'kube_node_status_allocatable',
        node,
        { ...labels, ...own },
        () => node.offers[resource]! * scale,
      );
  }
  const owners = new Map<string, Exposed>();
  for (const pod of cluster.pods) {
    yield* podSeries(pod);
    const [direct, above] = pod.owners ?? [];
    if (!above) continue;
    const [metric, label] =
      direct[0] === 'Job' ? ['kube_job_owner', 'job_name'] : ['kube_replicaset_owner', 'replicaset'];
    const known = owners.get(direct[1]) ?? pod;
    const life = { from: Math.min(known.from, pod.from), to: Math.max(known.to, pod.to) };
    owners.set(
      direct[1],
      exposed(metric, life, { namespace: pod.namespace, [label]: direct[1], ...ownedBy(above) }),
    );
  }
  yield* owners.values();
  for (const claim of cluster.claims) {
    const labels = { namespace: claim.namespace, persistentvolumeclaim: claim.name };
    const name = 'kube_persistentvolumeclaim';
    const sizeAt = (time: number) => claim.sizes.findLast(([since]) => since <= time)![1] * GIB;
    yield exposed(`${name}_info`, claim, { ...labels, storageclass: claim.storageclass });
    yield exposed(`${name}_resource_requests_storage_bytes`, claim, labels, sizeAt);
    for (const phase of ['Pending', 'Bound'])
      yield exposed(`${name}_status_phase`, claim, { ...labels, phase }, (time) =>
        Number(time < claim.bound === (phase === 'Pending')),
      );
  }
  for (const { namespace, name, type, ...life } of cluster.services)
    yield exposed('kube_service_spec_type', life, { namespace, service: name, uid: name, type });
}

function* podSeries(pod: Pod): Generator<Exposed> {
  const id = { namespace: pod.namespace, pod: pod.name, uid: pod.uid };
  const phaseAt = (time: number) =>
    time < pod.started ? 'Pending' : time < pod.finished ? 'Running' : pod.outcome;
  for (const phase of ['Pending', 'Running', 'Succeeded', 'Failed', 'Unknown'])
    yield exposed('kube_pod_status_phase', pod, { ...id, phase }, (time) => Number(phaseAt(time) === phase));
  const [owner] = pod.owners ?? [];
  yield exposed('kube_pod_owner', pod, { ...id, ...(owner && ownedBy(owner)) });
  if (pod.labels) yield exposed('kube_pod_labels', pod, { ...id, ...prefixed(pod.labels) });

  // Being scheduled changes labels, and so makes new series. Those of a finished pod stay until it is deleted.
  const waiting = { from: pod.from, to: Math.min(pod.scheduled, pod.to) };
  const placed = { from: pod.scheduled, to: pod.to };
  const info = { ...id, ...(owner && { created_by_kind: owner[0], created_by_name: owner[1] }) };
  yield exposed('kube_pod_info', waiting, info);
  yield exposed(
    'kube_pod_info',
    { ...placed, to: Math.min(pod.started, pod.to) },
    { ...info, node: pod.node },
  );
  yield exposed(
    'kube_pod_info',
    { ...placed, from: pod.started },
    { ...info, node: pod.node, pod_ip: '10.0.0.1' },
  );
  for (const container of pod.containers) {
    const labels = { ...id, container: container.name };
    const name = container.role ? 'kube_pod_init_container' : 'kube_pod_container';
    for (const [resource, own, scale] of RESOURCES.filter(([each]) => container.requests[0][1][each])) {
      const valueAt = (time: number) => amountAt(container.requests, resource, time) * scale;
      yield exposed(`${name}_resource_requests`, waiting, { ...labels, ...own }, valueAt);
      yield exposed(`${name}_resource_requests`, placed, { ...labels, ...own, node: pod.node }, valueAt);
    }
    const runs = runsOf(pod, container);
    yield exposed(`${name}_status_running`, placed, labels, (time) =>
      Number(runs.some((run) => isAlive(run, time))),
    );
    if (!container.role) continue;
    yield exposed(`${name}_info`, placed, {
      ...labels,
      restart_policy: container.role === 'sidecar' ? 'Always' : '',
    });
    yield exposed(
      `${name}_state_started`,
      { ...placed, from: runs[0].from },
      labels,
      () => 1.6e9 + runs[0].from,
    );
  }
}

export function* cadvisorSeries({ pods }: Cluster): Generator<Exposed> {
  for (const pod of pods) {
    const cgroup = `/kubepods/pod${pod.uid}`;
    const id = { namespace: pod.namespace, pod: pod.name, node: pod.node };
    const parts = pod.containers.flatMap((container) =>
      runsOf(pod, container).map((run, index) => ({
        run,
        labels: { ...id, container: container.name, id: `${cgroup}/${container.name}${index}`, image: 'i' },
        cpu: (time: number) =>
          container.use.reduce((sum, [since, { cpu = 0 }], step) => {
            const until = Math.min(time, run.to, container.use[step + 1]?.[0] ?? Infinity);
            return sum + cpu * Math.max(0, until - Math.max(since, run.from));
          }, 0),
        memory: (time: number) => {
          if (isAlive(run, time)) return Math.round(amountAt(container.use, 'memory', time) * GIB);
          // One that was restarted had run out of memory.
          return index < runsOf(pod, container).length - 1 ? 4 * GIB : 0;
        },
      })),
    );
    const sandbox = { from: pod.scheduled, to: pod.finished };
    const pause = {
      ...id,
      id: `${cgroup}/pause`,
      image: 'pause',
      container: pod.uid.length % 2 ? 'POD' : '',
    };
    for (const [metric, resource] of [
      ['container_cpu_usage_seconds_total', 'cpu'],
      ['container_memory_working_set_bytes', 'memory'],
    ] as const) {
      // The series of a container that has ended linger.
      for (const part of parts)
        yield exposed(metric, { ...part.run, to: part.run.to + 90 }, part.labels, part[resource]);
      yield exposed(metric, sandbox, { ...id, id: cgroup }, (time) =>
        parts.reduce((sum, part) => sum + part[resource](time), 0),
      );
      yield exposed(metric, sandbox, pause, (time) => (resource === 'cpu' ? time - pod.scheduled : GIB));
    }
  }
}

/** The samples that a scraper takes within `span`, as OpenMetrics text. `begin` is the instant of time 0. */
export function* scrape(
  series: Iterable<Exposed>,
  scraper: Scraper,
  span: Life,
  begin: number,
): Generator<string> {
  const { interval, offset, jitter = 0 } = scraper;
  for (const { metric, labels, from, to, valueAt } of series) {
    // As with honor_labels: the target's labels fill in those that the series lacks.
    const pairs = Object.entries({ ...scraper.labels, ...labels }).filter(([, value]) => value !== '');
    const name = `${metric}{${pairs.map(([label, value]) => `${label}="${value}"`).join(',')}}`;
    const last = Math.min(to, scraper.to, span.to);
    let text = '';
    for (let tick = Math.ceil((Math.max(from, scraper.from, span.from) - offset) / interval); ; tick++) {
      if (tick * interval + offset >= last) break;
      const time = Math.max(from, tick * interval + offset - ((Math.abs(tick) * 7) % (jitter + 1)));
      const value = valueAt(time);
      if (value !== undefined) text += `${name} ${value} ${begin + time}\n`;
    }
    yield text;
  }
}
