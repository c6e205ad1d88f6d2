// A day of a Kubernetes cluster, rated with the files of config/kubernetes.
import { createWriteStream, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { finished, pipeline } from 'node:stream/promises';
import { Readable } from 'node:stream';
import { formatTime } from '@margay/sdk';
import { ALWAYS, container, pod, type Cluster } from '../support/data/cluster/cluster';
import { cadvisorSeries, scrape, stateSeries, type Exposed } from '../support/data/cluster/exporters';
import { TestSite } from '../support/margay';
import { fetchOk, PROMTOOL, Sandbox, startPrometheus, type Prometheus } from '../support/servers';
import { copyTemplate } from '../support/servers/installation';
import { timeCommand } from './command';
import { atMost, s, whole, type Line } from './line';
import { childCpuSeconds, inSandbox, owned, secondsOf } from './measure';
import { BEGIN, HOUR } from './workload';

const PODS_IN_NAMESPACE = 25;
const PODS_ON_NODE = 50;
const NODE = { cpu: 64, memory: 256 };
const DAY = { from: 0, to: 24 * HOUR };
const BLOCK = 2 * HOUR;
const CONFIG = join(__dirname, '../../config/kubernetes');

/** Pods of one container, half of which use more than they request. A fifth is replaced during the day. */
function clusterOf(count: number): Cluster {
  const namespaces = Array.from({ length: count }, (_, index) => ({
    ...ALWAYS,
    name: `n${index}`,
    labels: { team: `t${index % 20}` },
  }));
  const pods = Array.from({ length: count * PODS_IN_NAMESPACE }, (_, index) => {
    const use = { cpu: 0.1 + (index % 89) / 111, memory: 0.3 + (index % 97) / 69 };
    const containers = [container('app', { cpu: 0.5, memory: 1 }, use)];
    const app = `a${Math.floor(index / 5)}`;
    const owners = [
      ['ReplicaSet', `${app}-r`],
      ['Deployment', app],
    ] as const;
    const made = (name: string, life = {}) =>
      pod(`n${Math.floor(index / PODS_IN_NAMESPACE)}`, name, containers, {
        ...life,
        owners,
        node: `w${index % Math.ceil((count * PODS_IN_NAMESPACE) / PODS_ON_NODE)}`,
      });
    const replaced = (index * 7919) % DAY.to;
    return index % 5 > 0
      ? [made(`p${index}`)]
      : [made(`p${index}`, { to: replaced }), made(`q${index}`, { from: replaced })];
  }).flat();
  const nodes = [...new Set(pods.map(({ node }) => node))].map((name) => ({
    ...ALWAYS,
    name,
    offers: NODE,
    labels: {},
  }));
  return { namespaces, nodes, pods, claims: [], services: [] };
}

/** Series that no query selects are left out, since loading them would take several times as long. */
function isRead({ metric, labels }: Exposed): boolean {
  if (metric.startsWith('container_')) return labels.container === 'app';
  return !metric.endsWith('_running') && !['Succeeded', 'Failed'].includes(labels.phase);
}

/** In blocks of two hours, as Prometheus writes them. */
function buildBlocks(cluster: Cluster, folder: string): Promise<void> {
  const [state, cadvisor] = [
    [...stateSeries(cluster)].filter(isRead),
    [...cadvisorSeries(cluster)].filter(isRead),
  ];
  function* textOf(span: typeof DAY) {
    yield* scrape(state, { ...ALWAYS, labels: { job: 'state' }, interval: 60, offset: 7 }, span, BEGIN);
    yield* scrape(cadvisor, { ...ALWAYS, labels: { job: 'kubelet' }, interval: 30, offset: 3 }, span, BEGIN);
    yield '# EOF\n';
  }
  return Sandbox.open('bench-blocks', async (sandbox) => {
    for (let from = -BLOCK; from <= DAY.to; from += BLOCK) {
      const span = { from: Math.max(from, -900), to: Math.min(from + BLOCK, DAY.to + 900) };
      await pipeline(textOf(span), createWriteStream(sandbox.path('samples.om')));
      await sandbox.run(PROMTOOL, [
        'tsdb',
        'create-blocks-from',
        'openmetrics',
        '--quiet',
        sandbox.path('samples.om'),
        folder,
      ]);
    }
    await sandbox.close();
  });
}

/** Sends the queries of Prometheus's log again, one at a time, and throws the replies away. */
async function replay(
  source: Prometheus,
  queries: readonly { query: string; start: string; end: string; step: number }[],
) {
  for (const { query, start, end, step } of queries) {
    const body = new URLSearchParams(step ? { query, start, end, step: String(step) } : { query, time: end });
    const request = { method: 'POST', body, headers: { 'accept-encoding': 'identity' } };
    const reply = await fetchOk(`${source.apiUrl}/${step ? 'query_range' : 'query'}`, request);
    await finished(Readable.fromWeb(reply.body!).resume());
  }
}

export function measureKubernetes(namespaces: number): Promise<Line[]> {
  const cluster = clusterOf(namespaces);
  const build = (folder: string) => buildBlocks(cluster, folder);
  const template = { name: `bench-cluster-${namespaces}`, program: PROMTOOL, revision: 1, build };
  return inSandbox(async (sandbox) => {
    const log = sandbox.path('queries.log');
    const source = await owned(
      sandbox,
      startPrometheus({
        fill: (folder) => copyTemplate(template, folder),
        config: `global: {query_log_file: ${log}}`,
        // Merging the blocks would compete with the run.
        flags: ['--storage.tsdb.max-block-duration=2h'],
      }),
    );
    const site = new TestSite(sandbox.dir).configure({
      DEFAULT: { auth_strategy: 'noauth', state_path: 'state' },
      fetcher: { backend: 'kubernetes' },
      collect: {
        collector: 'kubernetes',
        scope_key: 'namespace',
        metrics_conf: join(CONFIG, 'metrics.yml'),
        first_period: formatTime(BEGIN),
      },
      collector_kubernetes: { prometheus_url: source.apiUrl, idle_scope: '__idle__' },
      orchestrator: { max_workers: 2 },
    });
    const [begin, end] = [formatTime(BEGIN), formatTime(BEGIN + DAY.to)];
    await site.ok(['rates', 'apply', join(CONFIG, 'rates.yml'), '--from', begin, '--force']);
    const run = await timeCommand(site, ['processor', '--once', '--strict', '--json', '--until', end]);
    const sourceCpu = childCpuSeconds().prometheus;
    const queries = readFileSync(log, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).params);
    const floor = await secondsOf(() => replay(source, queries));

    const { stdout } = await site.ok(['summary', '--begin', begin, '--end', end, '--json']);
    const total = Number(/"rate": ?"?([\d.]+)/.exec(stdout)?.[1]);
    const expected = 24 * cluster.nodes.length * (NODE.cpu * 0.03 + NODE.memory * 0.004);
    if (!(Math.abs(total - expected) < 1e-6))
      throw new Error(`the cluster costs ${expected}, but the bill is ${stdout}`);
    return [
      {
        measure: `Kubernetes: a day of ${whole(namespaces * PODS_IN_NAMESPACE)} pods in ${namespaces} namespaces, with idle`,
        figures:
          `${whole(JSON.parse(run.stdout).points)} points in ${s(run.seconds)}, ${s(run.cpuSeconds)} of CPU, ${whole(run.peakMegabytes)} MB; ` +
          `Prometheus alone ${s(floor)} for the ${whole(queries.length)} queries, ${s(sourceCpu)} of CPU`,
        ...atMost(run.seconds / floor, 2),
      },
    ];
  });
}
