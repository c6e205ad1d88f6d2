import collectorPlugin from '@margay/collector-prometheus';
import fetcherPlugin from '@margay/fetcher-prometheus';
import { PROMETHEUS_EXTRA_ARGS, type PrometheusMetric } from '@margay/prometheus';
import { parseFields, parseTime } from '@margay/sdk';
import {
  COLLECTOR_CHECKS,
  createPlugin,
  FETCHER_CHECKS,
  SAMPLE_SCOPES,
  sampleMetric,
  sampleUsage,
} from '@margay/testkit';
import { openMetrics, type Sample } from '../../support/data/open-metrics';
import { START_TIMEOUT_MS, startPrometheus, type Prometheus } from '../../support/servers';

const BEGIN = parseTime('2021-03-01');
const HOUR = 3600;
const SCOPES = [
  'a.c',
  'abc',
  'ABC',
  'a|b',
  'a',
  'q"u\\o,te',
  'line\nbreak',
  '(.*)',
  '[x]{2}$^+?',
  '云\ufffd',
];
const AUTH = { username: 'rating', password: 'p@ss:wörd#1' };
const signal = new AbortController().signal;

const samples: Sample[] = SCOPES.flatMap((scope, rank) =>
  [0, 1].flatMap((vm) =>
    // Every third hour is missing, at another time for each scope.
    Array.from({ length: 24 }, (_, step) => step)
      .filter((step) => (Math.floor(step / 4) + rank) % 3 !== 0)
      .map((step) => ({
        metric: 'cpu',
        labels: { project_id: scope, id: `vm-${vm}`, zone: rank < 2 ? 'east' : 'west' },
        value: `${100 * rank + 7 * step + vm}.25`,
        time: BEGIN + 60 + step * 900,
      })),
  ),
);
samples.push(
  ...[60, 120, 180].map((at) => ({
    metric: 'on',
    labels: { project_id: 'a' },
    value: '0.1',
    time: BEGIN + at,
  })),
  { metric: 'cpu', labels: { project_id: 'brief', id: 'vm' }, value: '1', time: BEGIN + 20 * HOUR },
);

const usage = sampleUsage({ doubles: true });
for (const { scopeId, time, value, ...labels } of usage) {
  samples.push({ metric: 'usage', labels: { ...labels, project_id: scopeId }, value, time });
}

let server: Prometheus;
const opened: { stop?(): unknown }[] = [];

beforeAll(async () => {
  const flags = ['--query.max-samples=120'];
  server = await startPrometheus({ openMetrics: openMetrics(samples), tls: true, auth: AUTH, flags });
}, START_TIMEOUT_MS);
afterAll(async () => {
  await Promise.all(opened.map((plugin) => plugin.stop?.()));
  await server.stop();
});

function optionsWith(given: object) {
  return {
    prometheus_url: server.apiUrl,
    prometheus_user: AUTH.username,
    prometheus_password: AUTH.password,
    cafile: server.caFile,
    retries: 0,
    ...given,
  };
}

function collectorWith(options = {}) {
  const collector = createPlugin(collectorPlugin, optionsWith(options));
  opened.push(collector);
  return collector;
}

function scopesFound(options: object, window = { begin: BEGIN, end: BEGIN + 70 * 24 * HOUR }) {
  const fetcher = createPlugin(fetcherPlugin, optionsWith({ metric: 'cpu', ...options }));
  opened.push(fetcher);
  return Promise.resolve(fetcher.fetchScopes({ window, signal })).then((scopes) => [...scopes].sort());
}

function metricWith(extraArgs = {}, name = 'cpu'): PrometheusMetric {
  const labels = { groupby: ['id', 'project_id'], metadata: ['zone', 'constructor'] };
  return {
    name,
    type: name,
    unit: 'u',
    ...labels,
    extraArgs: parseFields(PROMETHEUS_EXTRA_ARGS, extraArgs).values,
  };
}

const periodsOf = (count: number, seconds = HOUR, begin = BEGIN) =>
  Array.from({ length: count }, (_, index) => ({
    begin: begin + index * seconds,
    end: begin + (index + 1) * seconds,
  }));

const first = (options = {}, metric = metricWith(), scopeId = 'abc') =>
  Promise.resolve(
    collectorWith(options).collect({ metric, scopeId, period: { begin: BEGIN, end: BEGIN + HOUR }, signal }),
  );

async function batched(metric: PrometheusMetric, scopeIds: string[], periods: ReturnType<typeof periodsOf>) {
  const series = await collectorWith().collectBatch?.({ metric, scopeIds, periods, signal });
  return series
    ?.flatMap(({ groupby, metadata, values }) =>
      values.flatMap((value, index) => (value ? JSON.stringify([index, groupby, metadata, value]) : [])),
    )
    .sort();
}

async function oneByOne(metric: PrometheusMetric, periods: ReturnType<typeof periodsOf>) {
  const collector = collectorWith();
  const points = [];
  for (const [index, period] of periods.entries()) {
    for (const scopeId of SCOPES) {
      for (const { groupby, metadata, value } of await collector.collect({
        metric,
        scopeId,
        period,
        signal,
      })) {
        points.push(JSON.stringify([index, groupby, metadata, value]));
      }
    }
  }
  return points.sort();
}

describe('the collector', () => {
  test('gives the labels asked for, and the exact value', async () => {
    expect(await first()).toContainEqual({
      groupby: { id: 'vm-1', project_id: 'abc' },
      metadata: { zone: 'east', constructor: '' },
      value: '122.25',
    });
  });

  test.each([
    ...['avg', 'count', 'max', 'min', 'stddev', 'stdvar', 'sum'].map((method) => ({
      aggregation_method: method,
    })),
    ...['changes', 'delta', 'deriv', 'idelta', 'increase', 'irate', 'rate'].map((name) => ({
      range_function: name,
    })),
    { query_function: 'sqrt' },
    { query_prefix: 'ceil(2 *', query_suffix: '/ 1e3) > bool 0.5' },
  ])('a batch past the sample limit equals single queries with %j', async (extraArgs) => {
    const single = await oneByOne(metricWith(extraArgs), periodsOf(6));
    expect(single).toHaveLength(SCOPES.length * 2 * 4);
    expect(await batched(metricWith(extraArgs), SCOPES, periodsOf(6))).toEqual(single);
  });

  test('periods that are off the hour are batched alike', async () => {
    const periods = periodsOf(3, HOUR, BEGIN + 1000);
    expect(await batched(metricWith(), SCOPES, periods)).toEqual(await oneByOne(metricWith(), periods));
  });

  test('takes more periods than one range query may have, and more scopes than a URL holds', async () => {
    const scopeIds = ['brief', ...Array.from({ length: 3000 }, (_, index) => `absent-${index}`)];
    const points = await batched(
      metricWith(),
      scopeIds,
      periodsOf(12_000, 7, 7 * Math.floor(BEGIN / 7) - 7000),
    );
    expect(points).toEqual([expect.stringContaining('"brief"')]);
  });

  test('does not batch a query whose meaning depends on the selection', async () => {
    const metric = metricWith({ query_prefix: 'topk(1,', query_suffix: ')' });
    expect(await batched(metric, SCOPES, periodsOf(2))).toBeUndefined();
    expect(await first({}, metric)).toMatchObject([{ value: '122.25' }]);
  });

  test('never bills a scope for series of another', async () => {
    expect(
      await first({}, metricWith({ query_suffix: 'or count(count_over_time(cpu[1h])) by (project_id)' })),
    ).toHaveLength(3);
    const rewriting = { query_prefix: 'label_replace(', query_suffix: ', "project_id", "x", "id", ".*")' };
    await expect(first({}, metricWith(rewriting))).rejects.toThrow('must not rewrite the label project_id');
  });

  test('three samples of 0.1 sum to 0.3', async () => {
    expect(await first({}, metricWith({ aggregation_method: 'sum' }, 'on'), 'a')).toMatchObject([
      { value: '0.3' },
    ]);
  });

  test('a metric name that PromQL cannot spell is still a name', async () => {
    expect(await first({}, metricWith({}, 'cpu.time"}'))).toEqual([]);
  });

  test('a faulty suffix is an error that shows the query', async () => {
    await expect(first({}, metricWith({ query_suffix: ')' }))).rejects.toThrow(
      /max_over_time\(cpu.*parse error/,
    );
  });

  test('trusts the certificate only through cafile or insecure', async () => {
    await expect(first({ cafile: undefined })).rejects.toThrow('cafile');
    expect(await first({ cafile: undefined, insecure: true })).toHaveLength(2);
  });

  test('wrong credentials and a wrong URL are outages with a reason', async () => {
    await expect(first({ prometheus_password: 'guess' })).rejects.toMatchObject({
      kind: 'unavailable',
      message: expect.stringMatching(/^Prometheus refused the credentials: HTTP 401 from \S+$/),
    });
    await expect(first({ prometheus_url: server.url })).rejects.toThrow('ends in /api/v1');
  });

  test('a frozen server is an outage', async () => {
    await server.freeze();
    await expect(first({ timeout: 0.4 }).finally(() => server.thaw())).rejects.toMatchObject({
      kind: 'unavailable',
    });
  });
});

describe('the fetcher', () => {
  test('finds every scope of a long window, even one with a single sample', async () => {
    expect(await scopesFound({})).toEqual([...SCOPES, 'brief'].sort());
  });

  test('leaves out scopes from outside the window', async () => {
    expect(await scopesFound({}, { begin: BEGIN + 10 * HOUR, end: BEGIN + 30 * HOUR })).toEqual(['brief']);
  });

  test.each([
    { filters: 'zone:east' },
    { metric: 'cpu{zone="east"}', filters: 'id:vm-0' },
    { metric: 'cpu{zone="east"} > 0' },
  ])('filters by %j', async (options) => {
    expect(await scopesFound(options, { begin: BEGIN, end: BEGIN + 2 * HOUR })).toEqual(['a.c', 'abc']);
  });

  test('reads another attribute, and skips series without it', async () => {
    expect(await scopesFound({ scope_attribute: 'zone' })).toEqual(['east', 'west']);
  });
});

describe('the contracts', () => {
  const refused = { prometheus_password: 'guess' };
  test.each(COLLECTOR_CHECKS)('collector: $name', ({ run }) =>
    run({
      usage,
      metric: sampleMetric(collectorPlugin, 'usage'),
      create: () => createPlugin(collectorPlugin, optionsWith({})),
      createFailing: () => createPlugin(collectorPlugin, optionsWith(refused)),
    }),
  );

  test.each(FETCHER_CHECKS)('fetcher: $name', ({ run }) =>
    run({
      scopeIds: SAMPLE_SCOPES,
      create: () => createPlugin(fetcherPlugin, optionsWith({ metric: 'usage' })),
      createFailing: () => createPlugin(fetcherPlugin, optionsWith({ metric: 'usage', ...refused })),
    }),
  );
});
