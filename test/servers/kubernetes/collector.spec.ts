import plugin from '@margay/collector-kubernetes';
import fetcherPlugin from '@margay/fetcher-kubernetes';
import type { Doubt, Metric } from '@margay/sdk';
import { createPlugin, FETCHER_CHECKS } from '@margay/testkit';
import { claimMean, podMean, steadyMean, type Expected } from '../../support/data/cluster/plain-model';
import type { Life } from '../../support/data/cluster/cluster';
import {
  START_TIMEOUT_MS,
  startPrometheus,
  startVictoriaMetrics,
  type ServerControl,
} from '../../support/servers';
import { startFaultProxy } from '../../support/servers/fault-proxy';
import {
  metricOf,
  openCollector,
  readBatch,
  readBothWays,
  signal,
  stopPlugins,
  timeline,
  type Row,
} from '../../support/suites/collectors';
import { BEGIN, HOUR, hours } from '../prometheus/usage';
import { CLUSTER, clusterSamples, HOURS, INTERVAL } from './seeded-cluster';

const NAMESPACES = [...new Set(CLUSTER.namespaces.map(({ name }) => name))];
const PERIODS = hours(HOURS);
const WINDOW = { begin: BEGIN, end: BEGIN + HOURS * HOUR };
const SPOT = 'node_label_karpenter.sh/capacity-type';
const samples = clusterSamples({ withOthers: true });

const metric = (name: string, groupby: string[] = [], extraArgs = {}): Metric => {
  const made = metricOf(plugin, { name, extraArgs: { filters: { cluster: 'prod' }, ...extraArgs } });
  return { ...made, groupby: [...groupby, 'namespace'] };
};

/** Where the rows that `picks` chooses do not add up to the model's mean for an hour. */
function misses(
  what: string,
  rows: readonly Row[],
  picks: (row: Row) => boolean,
  model: (span: Life) => Expected,
) {
  return PERIODS.flatMap((_, hour) => {
    const billed = rows
      .filter((row) => row.hour === hour && picks(row))
      .reduce((sum, row) => sum + Number(row.value), 0);
    const { mean, tolerance } = model({ from: hour * HOUR, to: (hour + 1) * HOUR });
    return Math.abs(billed - mean) <= tolerance
      ? []
      : [`${what}, hour ${hour}: ${billed}, not ${mean} ± ${tolerance}`];
  });
}

describe.each([
  ['Prometheus', startPrometheus],
  ['VictoriaMetrics', startVictoriaMetrics],
])('a cluster on %s', (_, start) => {
  let server: ServerControl & { url: string; apiUrl: string };
  beforeAll(async () => {
    server = await start({ openMetrics: samples });
  }, START_TIMEOUT_MS);
  afterEach(stopPlugins);
  afterAll(() => server.stop());

  const options = (apiUrl = server.apiUrl) => ({ prometheus_url: apiUrl, retries: 0, idle_scope: 'idle' });
  const open = (apiUrl?: string) => openCollector(plugin, options(apiUrl), 'namespace');
  const read = (one: Metric, scopeIds = NAMESPACES) => readBatch(open(), one, scopeIds, PERIODS);

  test.each([
    ['cpu', 'max'],
    ['cpu', 'request'],
    ['cpu', 'usage'],
    ['memory', 'max'],
    ['memory', 'request'],
    ['memory', 'usage'],
    ['gpu', 'max'],
  ] as const)(
    '%s by %s is what a plain model says, within a scrape for each start and stop',
    async (name, basis) => {
      const rows = await read(metric(name, ['uid'], { basis }));
      expect(rows.length).toBeGreaterThan(2);
      expect(
        CLUSTER.pods.flatMap((pod) =>
          misses(
            pod.uid,
            rows,
            ({ labels }) => labels.uid === pod.uid,
            (span) => podMean(pod, name, basis, span, INTERVAL),
          ),
        ),
      ).toEqual([]);
    },
  );

  test('each container gets its own share, batched or not', async () => {
    const rows = await readBothWays(
      open(),
      metric('cpu', ['pod', 'container']),
      [...NAMESPACES, 'idle'],
      PERIODS,
    );
    const of = (pod: string, container = 'app') => timeline(rows, { pod, container });
    expect(of('web')).toBe('0=0.5 1=0.5 2=0.5');
    expect([of('greedy'), of('greedy', 'log')]).toEqual(['0=1.5 1=1.5 2=1.5', '0=0.1 1=0.1 2=0.1']);
    expect(of('unasked')).toBe('0=0.75 1=0.75 2=0.75');
    expect(of('report')).toBe('0=0.5');
    expect([of('done'), of('unscheduled')]).toEqual(['', '']);
    expect(['app', 'proxy', 'migrate'].map((name) => of('heavy-init', name).slice(0, 6).trim())).toEqual([
      '0=0.5',
      '0=0.25',
      '0=1.25',
    ]);
    expect(of('sidecar-first', 'migrate')).toMatch(/ 1=1.5 2=1.5$/);
    expect(new Set(rows.map(({ labels }) => labels.container))).toEqual(
      new Set(['', 'app', 'log', 'proxy', 'migrate']),
    );
  });

  test('points name their controller, cluster, and the labels of pod, namespace and node', async () => {
    const names = [
      'controller_kind',
      'controller',
      'cluster',
      'node',
      'label_app.kubernetes.io/name',
      'namespace_label_team',
      SPOT,
    ];
    const rows = await readBothWays(
      open(),
      { ...metric('memory', ['pod']), metadata: names },
      ['shop', 'batch', 'ml'],
      PERIODS,
    );
    const of = (pod: string) => [
      ...new Set(
        rows
          .filter(({ labels }) => labels.pod === pod)
          .map(({ labels }) => names.map((name) => labels[name]).join()),
      ),
    ];
    expect(of('web')).toEqual(['Deployment,web,prod,steady,store,web,on-demand']);
    expect(of('db-0')).toEqual(['StatefulSet,db,prod,steady,,web,on-demand']);
    expect(of('report')).toEqual(['CronJob,report,prod,steady,,ops,on-demand']);
    expect(of('train')).toEqual([',,prod,spot,,data,spot']);
    expect(timeline(rows, { pod: 'pulling', namespace_label_team: 'ops' })).toMatch(/^0=0.49\d* 1=0.50\d*$/);
  });

  test('volumes and load balancers', async () => {
    const volumes = await readBothWays(
      open(),
      metric('volume', ['persistentvolumeclaim']),
      ['shop', 'ml'],
      PERIODS,
    );
    for (const claim of CLUSTER.claims) {
      const picks = ({ labels }: Row) =>
        labels.persistentvolumeclaim === claim.name && labels.storageclass === claim.storageclass;
      expect(misses(claim.name, volumes, picks, (span) => claimMean(claim, span, INTERVAL))).toEqual([]);
    }
    const balancers = await read(metric('load_balancer', ['service']));
    expect(
      misses(
        'front',
        balancers,
        () => true,
        (span) => steadyMean(CLUSTER.services[0], 1, span, INTERVAL),
      ),
    ).toEqual([]);
    expect(timeline(await read(metric('gpu')), { resource: 'nvidia_com_gpu' })).toMatch(/ 1=2 /);
  });

  test.each(['cpu', 'memory', 'gpu'] as const)(
    'workloads and idle add up to the %s of the nodes',
    async (name) => {
      const rows = await read(metric(name, [SPOT]), [...NAMESPACES, 'idle']);
      for (const node of CLUSTER.nodes) {
        const picks = ({ labels }: Row) => labels[SPOT] === node.labels.karpenter_sh_capacity_type;
        expect(
          misses(node.name, rows, picks, (span) => steadyMean(node, node.offers[name] ?? 0, span, INTERVAL)),
        ).toEqual([]);
      }
      expect(await read(metric(name, [SPOT]), ['idle'])).toEqual(
        rows.filter(({ scopeId }) => scopeId === 'idle'),
      );
    },
  );

  test('a day as one period is the mean of its hours', async () => {
    const [day] = await readBatch(
      open(),
      metric('cpu'),
      ['free'],
      [{ begin: BEGIN - 12 * HOUR, end: BEGIN + 12 * HOUR }],
    );
    expect(Number(day.value)).toBeCloseTo((0.75 * 3.5) / 24, 3);
  });

  test('clusters with the same names stay apart, and a node that is overfull has no idle', async () => {
    const rows = await read(metric('cpu', ['cluster', 'pod'], { filters: {} }), ['shop', 'idle']);
    expect(timeline(rows, { cluster: 'prod', pod: 'web' })).toBe('0=0.5 1=0.5 2=0.5');
    expect(timeline(rows, { cluster: 'troubled' })).toBe('0=2 1=1 2=1');
  });

  test('queries follow the batch, and those past a limit are halved', async () => {
    const count = async (scopeIds: string[], metrics: Metric[], limit = Infinity) => {
      let queries = 0;
      const proxy = await startFaultProxy(server.url, ({ url }) => {
        queries++;
        return Number(/%5B(\d+)s%5D/.exec(url!)?.[1]) > limit ? 413 : undefined;
      });
      const collector = open(`${proxy.url}/api/v1`);
      const rows = await Promise.all(
        metrics.map((one) => readBatch(collector, one, scopeIds, PERIODS)),
      ).finally(proxy.stop);
      return { rows, queries };
    };
    const [cpu, memory] = [metric('cpu', ['pod']), metric('memory', ['pod'])];
    const alone = await count(NAMESPACES, [cpu]);
    const idle = Array.from({ length: 150 }, (_, index) => `n${index}`);
    expect((await count([...NAMESPACES, ...idle], [cpu])).queries).toBe(alone.queries);
    expect((await count(NAMESPACES, [cpu, memory])).queries).toBeLessThan(1.5 * alone.queries);
    const halved = await count(NAMESPACES, [cpu], HOUR);
    expect(halved.queries).toBeGreaterThan(alone.queries);
    expect(halved.rows).toEqual(alone.rows);
  });

  test('each answer is reported as progress', async () => {
    const proxy = await startFaultProxy(server.url, () => undefined);
    const request = {
      metric: metric('cpu'),
      scopeIds: ['free'],
      periods: PERIODS,
      signal,
      progress: jest.fn(),
    };
    await open(`${proxy.url}/api/v1`).collectBatch!(request);
    proxy.stop();
    expect(request.progress).toHaveBeenCalledTimes(proxy.statuses.length);
  });

  describe('what is missing', () => {
    const review = { window: WINDOW, scopeIds: [...NAMESPACES, 'idle'], signal };
    async function doubtsOf(one: Metric) {
      const collector = open();
      const testimony = await collector.vouch!({ metric: one, periods: PERIODS, batch: {}, signal });
      const doubts: Doubt[] = testimony.witnessed ? [...testimony.gaps] : [];
      await collector.collectBatch!({
        ...review,
        metric: one,
        periods: PERIODS,
        doubt: (doubt) => doubts.push(doubt),
      });
      doubts.push(...(await collector.doubts!({ ...review, metrics: [one] })));
      return doubts;
    }

    test('nothing, in a healthy cluster', async () => {
      const labels = ['controller', SPOT, 'namespace_label_team', 'label_not_used_yet'];
      for (const name of ['cpu', 'memory', 'gpu']) expect(await doubtsOf(metric(name, labels))).toEqual([]);
      for (const name of ['volume', 'load_balancer']) expect(await doubtsOf(metric(name))).toEqual([]);
    });

    test('an exporter that was away', async () => {
      const filters = { cluster: 'troubled' };
      const silent = { code: 'source-silent', window: { begin: BEGIN + 2.5 * HOUR, end: WINDOW.end } };
      expect(await doubtsOf(metric('cpu', [], { filters }))).toMatchObject([
        silent,
        { code: 'use-unknown', scopeIds: ['shop', 'idle'], window: PERIODS[1] },
      ]);
      expect(await doubtsOf(metric('cpu', [], { filters, basis: 'request' }))).toMatchObject([silent]);
    });

    test('series that were never there, or have lost their namespace', async () => {
      const doubts = await doubtsOf(metric('memory', [SPOT], { filters: { cluster: 'miswired' } }));
      expect(doubts.map(({ code, subject }) => `${code} ${subject!.replace(/\{.*/, '')}`)).toEqual([
        'labels-overwritten kube_pod_info',
        'unknown-metric kube_pod_status_phase',
        'unknown-metric kube_pod_container_resource_requests',
        'unknown-metric container_memory_working_set_bytes',
        'unknown-metric kube_node_status_allocatable',
        'label-not-exported kube_node_labels',
      ]);
    });

    test('the doctor names the allow-list, and an idle scope that is not billed', async () => {
      const metrics = [metric('cpu', ['node_label_zone']), metric('memory', ['node_label_zone'])];
      expect(await open().diagnose!({ ...review, scopeIds: NAMESPACES, metrics, usage: [] })).toMatchObject([
        {
          message: expect.stringContaining('label_zone'),
          advice: expect.stringContaining('--metric-labels-allowlist=nodes='),
        },
        { code: 'idle-scope-unlisted', severity: 'problem' },
      ]);
    });
  });

  describe('the fetcher', () => {
    test.each(FETCHER_CHECKS)('$name', ({ run }) =>
      run({
        scopeIds: [...NAMESPACES, 'idle'],
        window: WINDOW,
        create: () => createPlugin(fetcherPlugin, options()),
        createFailing: () => createPlugin(fetcherPlugin, options(`${server.url}/nowhere`)),
      }),
    );

    test('a namespace has its latest labels, from every cluster', async () => {
      const fetcher = createPlugin(fetcherPlugin, options());
      expect(
        await fetcher.describeScopes!({
          scopeIds: ['batch', 'shop', 'free', 'idle'],
          window: WINDOW,
          signal,
        }),
      ).toEqual([
        { scopeId: 'batch', attributes: { team: 'data' } },
        { scopeId: 'shop', attributes: { team: ['test', 'web'] } },
        { scopeId: 'free', attributes: {} },
      ]);
      await fetcher.stop!();
    });
  });
});
