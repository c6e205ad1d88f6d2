import { parseTime } from '@margay/sdk';
import { describeFaults } from '../../support/suites/doctor';
import { prometheusConf } from '../../support/golden-bill';
import { testSites, type Conf } from '../../support/margay';
import { openMetrics } from '../../support/data/open-metrics';
import { START_TIMEOUT_MS, startPrometheus, type Prometheus } from '../../support/servers';

const makeSite = testSites();
let server: Prometheus;

const hourly = (metric: string, labels: Record<string, string>) =>
  Array.from({ length: 6 }, (_, hour) => ({
    ...{ metric, labels, value: String(10 + hour) },
    time: parseTime('2026-11-02T00:30:00Z') + hour * 3600,
  }));

beforeAll(async () => {
  const samples = [
    ...hourly('memory_bytes', { project_id: 'a' }),
    ...hourly('cpu_seconds_total', { project_id: 'a' }),
    ...hourly('disk_bytes', { tenant_id: 'a', device: 'sda' }),
    ...hourly('requests_total', { project_id: 'a' }),
    ...hourly('servers', { project_id: 'a' }),
    ...hourly('last_month', { project_id: 'a' }).map((sample) => ({
      ...sample,
      time: sample.time - 9 * 86_400,
    })),
    ...hourly('objects', { project_id: 'Project A' }),
  ];
  server = await startPrometheus({ openMetrics: openMetrics(samples) });
}, START_TIMEOUT_MS);
afterAll(() => server.stop());

const METRICS = `metrics:
  memory_byte: {unit: B}
  memory_bytes: {unit: B, extra_args: {query_suffix: '/'}}
  cpu_seconds_total: {unit: s}
  disk_bytes: {unit: B}
  requests_total: {unit: request, extra_args: {range_function: increase}}
  servers: {unit: server, extra_args: {aggregation_method: time_weighted_avg, sample_interval: 60}}
  last_month: {unit: B}
  objects: {unit: object}`;

const siteWith = (conf: Conf = {}) =>
  makeSite(prometheusConf(server.apiUrl, 'memory_bytes'), { 'metrics.yml': METRICS }).configure(conf);

describeFaults('metrics that do not fit the server', () => siteWith(), [
  ['unknown-metric', 'collector prometheus', /no metric 'memory_byte'.*Did you mean 'memory_bytes'/],
  [
    'wrong-scope-key',
    'collector prometheus',
    /'disk_bytes'.*device, tenant_id.*scope_key.*probably 'tenant_id'/,
  ],
  ['scope-mismatch', 'collector prometheus', /such as 'a'.*'objects'.*'Project A'/],
  ['counter-as-gauge', 'collector prometheus', /'cpu_seconds_total'.*rated with max.*counter: true/],
  ['too-few-samples', 'collector prometheus', /'requests_total'.*increase needs two.*counter: true/],
  ['sample-interval', 'collector prometheus', /'servers'.*only 60 s/],
  ['usage-before-first-period', 'collector prometheus', /'last_month'.*only before.*first_period/],
  ['collect-failed', 'metric memory_bytes', /parse error/],
]);

describeFaults(
  'a wrong URL and a wrong scope attribute',
  () =>
    siteWith({
      collector_prometheus: { prometheus_url: server.url },
      fetcher_prometheus: { scope_attribute: 'namespace' },
    }),
  [
    ['unreachable', 'collector prometheus', /ends in \/api\/v1/],
    ['wrong-scope-key', 'fetcher prometheus', /scope_attribute.*probably 'project_id'/],
  ],
);

describeFaults('a server that is down', () => server.kill().then(() => siteWith()), [
  ['unreachable', 'collector prometheus', /cannot be reached.*ECONNREFUSED/],
  ['unreachable', 'fetcher prometheus', /cannot be reached/],
]);
