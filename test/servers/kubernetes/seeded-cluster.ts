import fc from 'fast-check';
import {
  ALWAYS,
  container,
  pod,
  type Cluster,
  type Life,
  type Pod,
} from '../../support/data/cluster/cluster';
import {
  cadvisorSeries,
  scrape,
  stateSeries,
  type Exposed,
  type Scraper,
} from '../../support/data/cluster/exporters';
import { BEGIN } from '../prometheus/usage';

export const INTERVAL = 30;
export const HOURS = 3;
const SEED = Number(process.env.MARGAY_TEST_CLUSTER_SEED ?? 20);

const min = (minutes: number) => Math.round(minutes * 60);
const app = (cpu: number, memory: number, use = { cpu: cpu / 2, memory: memory / 2 }) =>
  container('app', { cpu, memory }, use);
const deployment = (name: string): Pod['owners'] => [
  ['ReplicaSet', `${name}-6d4f`],
  ['Deployment', name],
];
const SPOT: Life = { from: min(20), to: min(150) };

const CASES: Pod[] = [
  pod('shop', 'web', [app(0.5, 1)], {
    owners: deployment('web'),
    labels: { app_kubernetes_io_name: 'store' },
  }),
  pod('shop', 'greedy', [
    app(0.25, 1, { cpu: 1.5, memory: 3 }),
    container('log', { cpu: 0.1 }, { cpu: 0.05, memory: 0.5 }),
  ]),
  pod('shop', 'bursty', [
    {
      ...app(1, 1),
      use: [
        [ALWAYS.from, { cpu: 0.1 }],
        [min(70), { cpu: 3 }],
        [min(80), { cpu: 0.1 }],
      ],
    },
  ]),
  pod('shop', 'resized', [
    {
      ...app(1, 1),
      requests: [
        [ALWAYS.from, { cpu: 1, memory: 1 }],
        [min(90), { cpu: 2, memory: 4 }],
      ],
    },
  ]),
  pod('shop', 'restarted', [
    {
      ...app(0.1, 0.5, { cpu: 2, memory: 2 }),
      runs: [
        { from: ALWAYS.from, to: min(75) },
        { from: min(75.1), to: ALWAYS.to },
      ],
    },
  ]),
  pod('shop', 'crashing', [{ ...app(0.5, 0.5), runs: [{ from: min(5), to: min(5.2) }] }]),
  pod('shop', 'db-0', [app(2, 4)], { to: min(100), owners: [['StatefulSet', 'db']] }),
  pod('shop', 'db-0', [app(1, 2)], { uid: 'db-0-2', from: min(100.1), owners: [['StatefulSet', 'db']] }),
  pod('free', 'unasked', [container('app', {}, { cpu: 0.75, memory: 1.5 })]),
  pod('batch', 'report', [app(3, 6)], {
    ...{ from: min(5), scheduled: min(12), finished: min(22), outcome: 'Succeeded' },
    owners: [
      ['Job', 'report-2840'],
      ['CronJob', 'report'],
    ],
  }),
  pod('batch', 'done', [app(8, 8)], { finished: min(-30), outcome: 'Succeeded' }),
  pod('batch', 'evicted', [app(1, 2)], { finished: min(40), outcome: 'Failed' }),
  pod('batch', 'unscheduled', [app(64, 64)], { scheduled: ALWAYS.to }),
  pod('batch', 'pulling', [app(1, 1)], { from: min(30), started: min(140) }),
  pod('ml', 'train', [container('app', { cpu: 4, memory: 8, gpu: 2 }, { cpu: 3, memory: 6 })], {
    ...{ node: 'spot', from: min(25), to: min(145) },
  }),
  pod(
    'mesh',
    'heavy-init',
    [
      container(
        'migrate',
        { cpu: 2, memory: 1 },
        { cpu: 1 },
        { role: 'init', runs: [{ from: min(-59), to: min(-58) }] },
      ),
      container('proxy', { cpu: 0.25, memory: 0.25 }, { cpu: 0.125 }, { role: 'sidecar' }),
      app(0.5, 2),
    ],
    { from: min(-60), started: min(-57) },
  ),
  pod(
    'mesh',
    'sidecar-first',
    [
      container(
        'proxy',
        { cpu: 0.25, memory: 0.25 },
        { cpu: 0.125 },
        { role: 'sidecar', runs: [{ from: min(10), to: ALWAYS.to }] },
      ),
      container(
        'migrate',
        { cpu: 2, memory: 1 },
        { cpu: 1 },
        { role: 'init', runs: [{ from: min(10.1), to: min(14) }] },
      ),
      app(0.5, 2),
    ],
    { from: min(10), started: min(14) },
  ),
];

const eighths = fc.nat(24).map((count) => count / 8);
const amounts = fc.record({ cpu: eighths, memory: eighths });
const randomPod = fc.record({
  from: fc.integer({ min: -1800, max: 9000 }),
  ...{
    waits: fc.nat(300),
    runs: fc.integer({ min: 40, max: 5000 }),
    lingers: fc.nat(1000),
    changes: fc.nat(3000),
  },
  ...{ requests: amounts, first: amounts, later: amounts },
});
const RANDOM = fc.sample(randomPod, { seed: SEED, numRuns: 20, unbiased: true }).map((drawn, index) => {
  const { from, waits, runs, lingers, changes, requests, first, later } = drawn;
  const use = [
    [ALWAYS.from, first],
    [from + changes, later],
  ] as const;
  const life = {
    from,
    scheduled: from + waits,
    finished: from + waits + runs,
    to: from + waits + runs + lingers,
  };
  return pod('random', `pod-${index}`, [container('app', requests, {}, { use })], {
    ...life,
    outcome: 'Succeeded',
  });
});

export const CLUSTER: Cluster = {
  namespaces: [
    ...['shop', 'mesh'].map((name) => ({ ...ALWAYS, name, labels: { team: 'web' } })),
    ...['free', 'random'].map((name) => ({ ...ALWAYS, name, labels: {} })),
    { ...ALWAYS, name: 'ml', labels: { team: 'data' } },
    { ...ALWAYS, to: min(90), name: 'batch', labels: { team: 'ops' } },
    { ...ALWAYS, from: min(90), name: 'batch', labels: { team: 'data' } },
  ],
  nodes: [
    {
      ...ALWAYS,
      name: 'steady',
      offers: { cpu: 64, memory: 128 },
      labels: { karpenter_sh_capacity_type: 'on-demand' },
    },
    {
      ...SPOT,
      name: 'spot',
      offers: { cpu: 8, memory: 32, gpu: 4 },
      labels: { karpenter_sh_capacity_type: 'spot' },
    },
  ],
  pods: [...CASES, ...RANDOM],
  claims: [
    {
      ...ALWAYS,
      namespace: 'shop',
      name: 'data',
      storageclass: 'ssd',
      bound: ALWAYS.from,
      sizes: [
        [ALWAYS.from, 100],
        [min(150), 200],
      ],
    },
    {
      namespace: 'ml',
      name: 'scratch',
      storageclass: 'hdd',
      from: min(10),
      bound: min(25),
      to: min(145),
      sizes: [[0, 500]],
    },
    {
      ...ALWAYS,
      namespace: 'ml',
      name: 'unbound',
      storageclass: 'hdd',
      bound: ALWAYS.to,
      sizes: [[ALWAYS.from, 9]],
    },
  ],
  services: [
    { ...ALWAYS, from: min(45), namespace: 'shop', name: 'front', type: 'LoadBalancer' },
    { ...ALWAYS, namespace: 'shop', name: 'db', type: 'ClusterIP' },
  ],
};

const STATE = { job: 'kube-state-metrics', namespace: 'monitoring', container: 'main', cluster: 'prod' };
const KUBELET = { job: 'kubelet', cluster: 'prod' };
const scraper = (labels: Scraper['labels'], offset: number, rest = {}): Scraper => ({
  ...{ ...ALWAYS, labels, offset, interval: INTERVAL, ...rest },
});

/** kube-state-metrics is away for four minutes and comes back as two replicas, one of them with a second Prometheus. */
const STATE_SCRAPERS = [
  scraper({ ...STATE, instance: 'a', pod: 'state-a' }, 7, { to: min(-5) }),
  scraper({ ...STATE, instance: 'b', pod: 'state-b' }, 11, { from: min(-1) }),
  scraper({ ...STATE, instance: 'c', pod: 'state-c', prometheus_replica: '1' }, 24, {
    from: min(55),
    to: min(125),
  }),
];
const KUBELET_SCRAPERS = [
  scraper(KUBELET, 3, { jitter: 6 }),
  scraper({ ...KUBELET, prometheus_replica: '1' }, 19, { jitter: 6, from: min(55), to: min(125) }),
];

function scraped(series: readonly Exposed[], scrapers: readonly Scraper[]): string {
  const span = { from: min(-15), to: min(HOURS * 60 + 15) };
  return scrapers.flatMap((each) => [...scrape(series, each, span, BEGIN)]).join('');
}

/** A second cluster on the same server, which loses its cAdvisor for the second hour and all from 02:30. */
function troubledCluster(): string {
  const cluster = {
    ...{ namespaces: [{ ...ALWAYS, name: 'shop', labels: { team: 'test' } }], claims: [], services: [] },
    nodes: [{ ...ALWAYS, name: 'steady', offers: { cpu: 1, memory: 1 }, labels: {} }],
    pods: [pod('shop', 'web', [app(1, 1, { cpu: 2, memory: 2 })])],
  };
  const kubelet = { ...KUBELET, cluster: 'troubled' };
  return (
    scraped(
      [...stateSeries(cluster)],
      [scraper({ ...STATE, cluster: 'troubled' }, 0, { interval: 60, to: min(150) })],
    ) +
    scraped(
      [...cadvisorSeries(cluster)],
      [scraper(kubelet, 0, { to: min(60.1) }), scraper(kubelet, 0, { from: min(120) })],
    )
  );
}

/** A third, of which little is kept, and which is scraped without honor_labels. */
function miswiredCluster(): string {
  const labels = { namespace: 'monitoring', exported_namespace: 'shop', exported_pod: 'web' };
  return scraped(
    [{ ...ALWAYS, metric: 'kube_pod_info', labels, valueAt: () => 1 }],
    [scraper({ cluster: 'miswired' }, 0)],
  );
}

export function clusterSamples({ withOthers }: { withOthers: boolean }): string {
  return [
    scraped([...stateSeries(CLUSTER)], STATE_SCRAPERS),
    scraped([...cadvisorSeries(CLUSTER)], KUBELET_SCRAPERS),
    ...(withOthers ? [troubledCluster(), miswiredCluster()] : []),
  ].join('');
}
