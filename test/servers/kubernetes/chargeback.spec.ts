import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { formatTime } from '@margay/sdk';
import type { Json } from '../../support/api-client';
import type { Pod } from '../../support/data/cluster/cluster';
import { claimMean, podMean, steadyMean } from '../../support/data/cluster/plain-model';
import { TestSite, testSites } from '../../support/margay';
import { Newcomer } from '../../support/newcomer';
import { scratchFolders } from '../../support/scratch';
import { START_TIMEOUT_MS, startPrometheus, type Prometheus } from '../../support/servers';
import { BEGIN, HOUR } from '../prometheus/usage';
import { CLUSTER, clusterSamples, HOURS, INTERVAL } from './seeded-cluster';

const SPAN = { from: 0, to: HOURS * HOUR };
const PRICES = { cpu: 0.03, memory: 0.004, gpu: 0.95 } as const;
const newSite = testSites();
const folder = scratchFolders();
let server: Prometheus;

beforeAll(async () => {
  server = await startPrometheus({ openMetrics: clusterSamples({ withOthers: false }) });
}, START_TIMEOUT_MS);
afterAll(() => server.stop());

const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);
const priced = (meanOf: (resource: keyof typeof PRICES) => number) =>
  HOURS * sum((['cpu', 'memory', 'gpu'] as const).map((resource) => PRICES[resource] * meanOf(resource)));
const podCost = (pod: Pod) => priced((resource) => podMean(pod, resource, 'max', SPAN, INTERVAL).mean);
const claimCost = (claim: (typeof CLUSTER.claims)[number]) =>
  HOURS * 0.0001 * claimMean(claim, SPAN, INTERVAL).mean;

test('config/kubernetes leads to statements by team, which add up to the whole cluster', async () => {
  const site = new TestSite(folder({}));
  cpSync(join(__dirname, '../../../config/kubernetes'), site.folder, { recursive: true });
  const env = {
    OS_DEFAULT__STATE_PATH: join(site.folder, 'state'),
    OS_COLLECT__FIRST_PERIOD: formatTime(BEGIN),
    OS_COLLECTOR_KUBERNETES__PROMETHEUS_URL: server.apiUrl,
    OS_ORCHESTRATOR__MAX_WORKERS: '1',
  };
  const margay = async (line: string) => (await site.ok(line.split(' '), env)).stdout;
  await margay('rates apply rates.yml --from 2021-03-01 --force');
  await margay(`processor --once --strict --until ${formatTime(BEGIN + SPAN.to)}`);
  await margay('billing apply billing.yml --from 2021-03');

  const totals: number[] = [];
  const used: Record<string, number> = {};
  for (const account of ['web', 'data', 'free', 'random']) {
    const { lines, total } = JSON.parse(await margay(`statement show ${account} --month 2021-03 --json`));
    expect(lines.map(({ kind }: Json) => kind)).toContain('share');
    used[account] = sum(lines.filter(({ kind }: Json) => kind === 'usage').map(({ amount }: Json) => amount));
    totals.push(total);
  }
  const costOf = (...namespaces: string[]) =>
    sum(CLUSTER.pods.filter(({ namespace }) => namespaces.includes(namespace)).map(podCost)) +
    sum(CLUSTER.claims.filter(({ namespace }) => namespaces.includes(namespace)).map(claimCost));
  const balancer = HOURS * 0.025 * steadyMean(CLUSTER.services[0], 1, SPAN, INTERVAL).mean;
  expect(used.web).toBeCloseTo(costOf('shop', 'mesh') + balancer, 1);
  expect(used.data).toBeCloseTo(costOf('ml', 'batch'), 1);
  expect(used.free).toBeCloseTo(0.09, 9);

  const nodes = CLUSTER.nodes.map((node) =>
    priced((resource) => steadyMean(node, node.offers[resource] ?? 0, SPAN, INTERVAL).mean),
  );
  expect(sum(totals)).toBeCloseTo(sum([...nodes, ...CLUSTER.claims.map(claimCost), balancer]), 1);
});

test('margay init finds the cluster, its first hour and its teams', async () => {
  const user = new Newcomer(folder({}));
  expect(await user.ok('init', `${server.url}/graph?g0.expr=up`)).toContain(`begins at ${formatTime(BEGIN)}`);
  await user.ok('rates', 'apply', 'rates.yml', '--from', '2021-03', '--force');
  await user.ok('billing', 'apply', 'billing.yml', '--from', '2021-03');
  await user.ok('processor', '--once', '--strict', '--until', formatTime(BEGIN + SPAN.to));

  const { total } = JSON.parse(await user.ok('statement', 'show', 'data', '--month', '2021-03', '--json'));
  const isTeams = ({ namespace }: { namespace: string }) => ['ml', 'batch'].includes(namespace);
  const costs = [
    ...CLUSTER.pods.filter(isTeams).map(podCost),
    ...CLUSTER.claims.filter(isTeams).map(claimCost),
  ];
  expect(total).toBeCloseTo(sum(costs), 1);
});

test('a card prices a pool of spot nodes by their label, and the doctor names one that is not exported', async () => {
  const label = 'node_label_karpenter.sh/capacity-type';
  const [begin, end] = [formatTime(BEGIN + HOUR), formatTime(BEGIN + 2 * HOUR)];
  const site = newSite(
    {
      fetcher: { backend: 'kubernetes' },
      collect: { collector: 'kubernetes', scope_key: 'namespace', first_period: begin },
      collector_kubernetes: { prometheus_url: server.apiUrl },
      orchestrator: { max_workers: 1 },
    },
    {
      'metrics.yml': `metrics: {cpu: {unit: core, metadata: [${label}, node_label_zone]}}`,
      'rates.yml': `version: 1\nservices: {cpu: [{per: hour, flat: 0.03}, {field: ${label}, rate: {spot: 0.35}}]}`,
    },
  );
  await site.rate(end);
  await site.ok(['rates', 'apply', 'rates.yml', '--from', begin, '--force', '--reprocess']);
  await site.rate(end);
  const { stdout } = await site.ok(['summary', '--begin', begin, '--end', end, '--groupby', 'namespace']);
  expect(stdout).toMatch(/ 0\.042 +ml\b/);
  expect(stdout).toMatch(/ 0\.0225 +free\b/);
  expect((await site.run(['doctor'])).stdout).toMatch(/label_zone[^]*--metric-labels-allowlist=nodes=/);
});
