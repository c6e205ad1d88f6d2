import fetcherPlugin from '@margay/fetcher-prometheus';
import type { Metric } from '@margay/sdk';
import { createPlugin } from '@margay/testkit';
import { openMetrics } from '../../support/data/open-metrics';
import {
  START_TIMEOUT_MS,
  startPrometheus,
  startVictoriaMetrics,
  type ServerControl,
} from '../../support/servers';
import { startFaultProxy } from '../../support/servers/fault-proxy';
import { readBatch, readBothWays, signal, stopPlugins, timeline } from '../../support/suites/collectors';
import { BEGIN, every, HOUR, hours, metric, open, series } from './usage';

const MANY = Array.from({ length: 40 }, (_, index) => `scope-${index}`);
const isRecording = ([minute]: readonly [number, number]) => minute < 6 * 60 || minute > 11 * 60;
const scrapes = (valueAt?: (minute: number) => number) =>
  every(5, 120.5, 16 * 60, valueAt).filter(isRecording);
const exporter = (instance: string) => ({ job: 'libvirt', instance });

// The server holds nothing of the first two hours, and was down from 06:00 to 11:00.
const samples = [
  ...series('up', exporter('one'), scrapes()),
  ...series(
    'up',
    exporter('two'),
    scrapes((minute) => Number(minute < 13 * 60 || minute > 15 * 60)),
  ),
  ...series(
    'up',
    exporter('never-used'),
    scrapes(() => 0),
  ),
  ...series(
    'up',
    { job: 'printer', instance: 'one' },
    scrapes(() => 0),
  ),
  ...series('vm', exporter('one'), every(5, 120.5, 180)),
  ...series('vm', exporter('two'), every(5, 120.5, 180)),
  ...series(
    'heartbeat',
    {},
    every(1, 0.5, 180).filter(([minute]) => minute < 80 || minute > 100),
  ),
  ...series('requests', { resource: 'cpu', pod: 'p' }, [
    [30, 2],
    [90, 3],
  ]),
  ...series('requests', { resource: 'memory', pod: 'p' }, [[30, 512]]),
  ...series('requests', { resource: 'cpu', pod: 'q', project_id: 'b' }, [[30, 8]]),
  ...series('on_edge', {}, [
    [30, 1],
    [60, 10],
    [60 + 1 / 60_000, 100],
    [120, 1000],
  ]),
  ...series('running', { id: 'on-the-minute' }, every(1, 0, 10)),
  ...series('running', { id: 'across' }, every(1, 55.5, 65.5)),
  ...series(
    'running',
    { id: 'resized' },
    every(1, 0.25, 60, (minute) => (minute < 45 ? 2 : 4)),
  ),
  ...series('unscoped', { project_id: '', tenant: 'a' }, [[30, 1]]),
  ...MANY.flatMap((project_id) =>
    series(
      'many',
      { project_id },
      every(2, 1, 360, (minute) => minute),
    ),
  ),
];

describe.each([
  ['Prometheus', startPrometheus, '--query.max-samples=200'],
  ['VictoriaMetrics', startVictoriaMetrics, '-search.maxSamplesPerQuery=3000'],
])('%s', (name, start, limit) => {
  let server: ServerControl & { url: string; apiUrl: string };
  beforeAll(async () => {
    server = await start({ openMetrics: openMetrics(samples) });
  }, START_TIMEOUT_MS);
  afterEach(stopPlugins);
  afterAll(() => server.stop());

  const read = (one: Metric) => readBothWays(open(server), one, ['a', 'b'], hours(3));
  const gapsOf = async (one: Metric, periods = hours(16), source = server) => {
    const testimony = await open(source).vouch!({ metric: one, periods, batch: {}, signal });
    if (!testimony.witnessed) return testimony.advice;
    const minutes = (time: number) => (time - BEGIN) / 60;
    return testimony.gaps.map(
      ({ code, window }) => `${code} ${minutes(window.begin)}-${minutes(window.end)}`,
    );
  };

  test.each([
    ['requests{resource="cpu"}', {}],
    ['requests', { filters: { resource: 'cpu' } }],
    ['requests{resource=~"c.*|memory"}', { filters: 'resource:cpu' }],
    ['own', { query: 'sum by (project_id) (max_over_time(requests{$scope, resource="cpu"}[$period]))' }],
    ['own', { query: 'max_over_time(requests{resource="cpu"}[$period]) * $seconds / 3600' }],
  ])('selects with %s and %j', async (selector, extraArgs) => {
    const rows = await read(metric(selector, extraArgs));
    expect(['a', 'b'].map((project_id) => timeline(rows, { project_id }))).toEqual(['0=2 1=3', '0=8']);
  });

  test.each([
    ['max_over_time(requests{$scope}[$period]) > 0', /several series for one point/],
    ['sum(max_over_time(requests{$scope}[$period]))', /without the label project_id/],
  ])('refuses the result of %s', async (query, message) => {
    await expect(readBatch(open(server), metric('own', { query }), ['a'], hours(3))).rejects.toThrow(message);
  });

  test('a sample on the edge counts once, and a range function keeps its range', async () => {
    expect(timeline(await read(metric('on_edge', { aggregation_method: 'sum' })), {})).toBe('0=11 1=1100');
    const rows = await readBatch(
      open(server),
      metric('many', { range_function: 'delta' }),
      [MANY[0]!],
      hours(1, 2),
    );
    expect(timeline(rows, {})).toBe('0=60');
  });

  test('ten minutes of a server are a sixth of an hour', async () => {
    const weighed = { aggregation_method: 'time_weighted_avg', sample_interval: 60 };
    const rows = await read(metric('running', weighed, { groupby: ['id'] }));
    expect(timeline(rows, { id: 'on-the-minute' })).toMatch(/^0=0\.16{38}7$/);
    expect(timeline(rows, { id: 'across' })).toMatch(/^0=0\.083{30,} 1=0\.083{30,}$/);
    expect(timeline(rows, { id: 'resized' })).toBe('0=2.5');
  });

  test('`up` shows the time before the retention, an outage, and only the dead exporter that matters', async () => {
    const silent = ['source-silent 0-120', 'source-silent 360-660'];
    expect(await gapsOf(metric('vm'))).toEqual([...silent, 'exporter-down 780-900']);
    expect(await gapsOf(metric('requests'))).toEqual(silent);
    expect(await gapsOf(metric('vm'), hours(2))).toEqual([silent[0]]);
    expect(await gapsOf(metric('vm'), hours(3, 3))).toEqual([]);
  });

  test.each([
    [{ witness: 'heartbeat' }, ['source-silent 180-240']],
    [{ witness: 'heartbeat', witness_max_gap: 2 * HOUR }, []],
    [
      { witness: 'heartbeat', aggregation_method: 'time_weighted_avg', sample_interval: 60 },
      ['source-silent 80-100', 'source-silent 180-240'],
    ],
    [{ witness: 'up{job="printer"}' }, ['source-silent 0-240']],
    [{ witness: 'misspelt' }, ['source-silent 0-240']],
    [{ witness: '' }, []],
  ])('the witness of %j', async (extraArgs, expected) => {
    expect(await gapsOf(metric('requests', extraArgs), hours(4))).toEqual(expected);
  });

  test('the metrics of a batch share one query for their witness', async () => {
    const asked: string[] = [];
    const proxy = await startFaultProxy(server.url, ({ url }) => void asked.push(url!));
    const collector = open({ apiUrl: `${proxy.url}/api/v1` });
    const request = { periods: hours(16), batch: {}, signal };
    for (const each of ['vm', 'requests']) await collector.vouch!({ ...request, metric: metric(each) });
    proxy.stop();
    expect(asked.filter((url) => url.includes('max_over_time'))).toHaveLength(1);
  });

  test('behind a proxy that passes on only instant queries, it still reads and vouches', async () => {
    const proxy = await startFaultProxy(server.url, ({ url }) =>
      url!.includes('/query?') ? undefined : 404,
    );
    const narrow = { ...server, apiUrl: `${proxy.url}/api/v1` };
    const one = metric('many', { counter: true });
    expect(await readBatch(open(narrow), one, MANY, hours(6))).toEqual(
      await readBatch(open(server), one, MANY, hours(6)),
    );
    expect(await gapsOf(metric('vm'), hours(16), narrow)).toEqual([
      'source-silent 0-120',
      'source-silent 360-660',
    ]);
    expect(
      await open(narrow).doubts!({ metrics: [one], window: hours(1)[0]!, scopeIds: [], signal }),
    ).toEqual([]);
    proxy.stop();
  });

  test('doubts the metrics that it was never sent, or sent without a scope', async () => {
    const metrics = [
      ...['requests', 'reqests', 'requests{resource="gpu"}', 'unscoped'].map((each) => metric(each)),
      metric('own', { query: 'vm{$scope} * on (id) flavor[1h]' }),
    ];
    // Nothing was sent in these hours, which is idleness.
    const window = { begin: BEGIN + 100 * HOUR, end: BEGIN + 101 * HOUR };
    expect(await open(server).doubts!({ metrics, window, scopeIds: ['a'], signal })).toMatchObject([
      { code: 'unknown-metric', subject: 'reqests', advice: "Did you mean 'requests'?" },
      {
        code: 'unknown-metric',
        subject: 'requests{resource="gpu"}',
        advice: expect.stringContaining('other series'),
      },
      { code: 'wrong-scope-key', subject: 'unscoped', advice: expect.stringContaining("'tenant'") },
      { code: 'unknown-metric', subject: 'flavor', type: 'own' },
    ]);
  });

  describe('with a low limit and no `up`', () => {
    let small: typeof server;
    beforeAll(async () => {
      const spread = MANY.flatMap((project_id, rank) =>
        series('spread', { project_id }, every(1, rank * 1000, rank * 1000 + 150)),
      );
      const own = samples.filter((sample) => sample.metric === 'many');
      small = await start({ openMetrics: openMetrics([...own, ...spread]), flags: [limit] });
    }, START_TIMEOUT_MS);
    afterAll(() => small.stop());

    test.each([{}, { counter: true }])('a batch of %j is halved', async (extraArgs) => {
      const proxy = await startFaultProxy(small.url, () => undefined);
      const rows = await readBatch(
        open({ apiUrl: `${proxy.url}/api/v1` }),
        metric('many', extraArgs),
        MANY,
        hours(6),
      ).finally(proxy.stop);
      expect(proxy.statuses).toContain(422);
      expect(rows).toEqual(await readBatch(open(server), metric('many', extraArgs), MANY, hours(6)));
      expect(rows).toHaveLength(240);
    });

    test('the search for scopes is halved', async () => {
      const proxy = await startFaultProxy(small.url, () => undefined);
      const fetcher = createPlugin(fetcherPlugin, {
        prometheus_url: `${proxy.url}/api/v1`,
        metric: 'spread',
      });
      const found = await fetcher.fetchScopes({ window: { begin: BEGIN, end: BEGIN + 700 * HOUR }, signal });
      await fetcher.stop!();
      proxy.stop();
      expect([...found].sort()).toEqual([...MANY].sort());
      if (name === 'VictoriaMetrics') expect(proxy.statuses).toContain(422);
    });

    test('nothing vouches, which is no gap', async () => {
      expect(await gapsOf(metric('many'), hours(16), small)).toMatch(
        /has no series 'up'.*extra_args\.witness/,
      );
    });
  });
});
