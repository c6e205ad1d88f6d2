import { randomUUID } from 'node:crypto';
import plugin from '@margay/collector-gnocchi';
import { formatTime, type Doubt } from '@margay/sdk';
import {
  BEGIN,
  HOUR,
  metricOf,
  openCollector,
  PERIODS,
  readBothWays,
  signal,
  timeline,
} from '../../support/suites/collectors';
import { testSites } from '../../support/margay';
import { billOf, noticesOf, USAGE_AT_ONE } from '../../support/suites/late-usage';
import { cloud, gnocchiOptions } from './cloud';

type Measures = readonly (readonly [hour: number, value: number])[];

const newSite = testSites();
const BACK_DATE = "UPDATE resource SET revision_start = '2025-01-01' WHERE project_id = 'habits'";
const RESET = [9000, 9100, 9200, 50, 150];

describe.each(['4.4', '4.7'] as const)('the habits of Gnocchi %s', (version) => {
  const open = () => openCollector(plugin, gnocchiOptions(version));
  const metric = (name: string, extraArgs = {}) =>
    metricOf(plugin, { name, extraArgs: { resource_type: 'generic', ...extraArgs } });

  /** A resource of the scope `habits` with one metric, and a way to post more of its measures. */
  async function create(name: string, measures: Measures, archive_policy_name = 'billing', started?: number) {
    const { request } = cloud[version];
    const id = randomUUID();
    const metrics = { [name]: { archive_policy_name } };
    const started_at = started === undefined ? undefined : formatTime(BEGIN + started * HOUR);
    await request('POST', '/v1/resource/generic', { id, project_id: 'habits', metrics, started_at });
    const post = (more: Measures) =>
      request(
        'POST',
        `/v1/resource/generic/${id}/metric/${name}/measures`,
        more.map(([hour, value]) => ({ timestamp: formatTime(BEGIN + Math.round(hour * HOUR)), value })),
      );
    await post(measures);
    return post;
  }

  const gapsOf = async (name: string, periods = PERIODS) => {
    const testimony = await open().vouch!({ metric: metric(name), periods, batch: {}, signal });
    const hours = (time: number) => (time - BEGIN) / HOUR;
    return (
      testimony.witnessed &&
      testimony.gaps.map(({ code, window }) => `${code} ${hours(window.begin)}-${hours(window.end)}`)
    );
  };

  beforeAll(async () => {
    const daily = {
      name: 'daily',
      aggregation_methods: ['max'],
      definition: [{ granularity: 86_400, points: 9 }],
    };
    await cloud[version].request('POST', '/v1/archive_policy', daily);
    await create(
      'hourly',
      RESET.map((value, hour) => [hour, value]),
    );
    await create(
      'brief',
      RESET.map((value, index) => [index / 6, value]),
    );
    await create('holed', [
      [-40, 100],
      [1, 900],
      [2, 901],
    ]);
    await create(
      'coarse',
      [
        [0, 1],
        [1, 2],
      ],
      'daily',
    );
    await cloud[version].settle();
  });

  test.each([
    ['hourly', { aggregation_method: 'rate:mean' }, '0=0 1=100 2=100 3=50 4=100'],
    ['brief', { aggregation_method: 'mean' }, '0=350'],
    ['brief', { counter_start: 'zero' }, '0=9350'],
    ['holed', { counter_start: 'zero' }, '1=0 2=1'],
    ['holed', { counter_max_gap: 48 * HOUR }, '1=800 2=1'],
  ])('the counter %s with %j', async (name, extraArgs, expected) => {
    const rows = await readBothWays(open(), metric(name, { counter: true, ...extraArgs }), ['habits']);
    expect(timeline(rows, {})).toBe(expected);
  });

  test('growth that cannot be billed is a doubt', async () => {
    const [holed, coarse] = [metric('holed', { counter: true }), metric('coarse', { counter: true })];
    const request = { scopeIds: ['habits'], signal };
    const doubts: Doubt[] = [];
    await open().collectBatch!({
      ...request,
      metric: holed,
      periods: PERIODS,
      doubt: (one) => doubts.push(one),
    });
    expect(doubts).toMatchObject([{ code: 'counter-gap', scopeIds: ['habits'], window: PERIODS[1] }]);
    expect(await open().doubts!({ ...request, metrics: [holed, coarse], window: PERIODS[0]! })).toMatchObject(
      [{ code: 'counter-too-coarse', type: 'coarse' }],
    );
  });

  test('a backlog is a gap only where it may hold measures of that metric and time', async () => {
    const post = await create('busy', [
      [0, 1],
      [3.5, 1],
    ]);
    await cloud[version].settle();
    expect(await gapsOf('busy')).toEqual([]);

    cloud[version].metricd.freeze();
    try {
      await post([[4, 1]]);
      expect(await gapsOf('busy')).toEqual(['source-behind 3.5-6']);
      expect(await gapsOf('hourly')).toEqual([]);
      expect(await gapsOf('busy', PERIODS.slice(0, 3))).toEqual([]);

      const postNew = await create('newborn', [[4, 1]]);
      expect(await gapsOf('newborn', PERIODS.slice(0, 3))).toEqual([]);
      await postNew([[5, 1]]);
      expect(await gapsOf('newborn', PERIODS.slice(0, 3))).toEqual(['source-behind 0-3']);
    } finally {
      cloud[version].metricd.thaw();
    }
    await cloud[version].settle();
    expect(await gapsOf('busy')).toEqual([]);
  });

  test('time that the archive policy has expired is a gap, unless no resource can have lost any', async () => {
    const definition = [{ granularity: HOUR, points: 3 }];
    await cloud[version].request('POST', '/v1/archive_policy', {
      name: 'short',
      aggregation_methods: ['max'],
      definition,
    });
    const hours = (...list: number[]): Measures => list.map((hour) => [hour, 1]);
    await create('aged', hours(0, 1, 2, 3, 4, 5), 'short', 0);
    await create('aged', hours(0, 1, 2, 3, 4, 5), 'billing', -9);
    await create('loaded', hours(0, 1, 2, 3, 4, 5), 'short');
    await create('younger', hours(2, 3, 4, 5), 'short', 2);
    await create('young', hours(3, 4, 5), 'short', 3);
    await create('stopped', hours(0, 1, 2), 'short', 0);
    await cloud[version].settle();
    await cloud[version].sql(BACK_DATE);

    expect(timeline(await readBothWays(open(), metric('loaded'), ['habits']), {})).toBe('3=1 4=1 5=1');
    for (const name of ['aged', 'a[fg]e*', 'loaded'])
      expect([name, await gapsOf(name)]).toEqual([name, ['source-expired 0-3']]);
    expect(await gapsOf('younger')).toEqual(['source-expired 2-3']);
    expect(await gapsOf('aged', PERIODS.slice(3))).toEqual([]);
    expect([await gapsOf('young'), await gapsOf('stopped')]).toEqual([[], []]);
  });

  test('what metricd was behind with is billed once it has caught up', async () => {
    const site = newSite(
      {
        collect: { collector: 'gnocchi', first_period: formatTime(BEGIN) },
        collector_gnocchi: gnocchiOptions(version),
        fetcher: { backend: 'source' },
        fetcher_source: { sources: 'habits' },
        orchestrator: { max_workers: 1 },
      },
      {
        'metrics.yml': 'metrics: {lagging: {alt_name: usage, unit: u, extra_args: {resource_type: generic}}}',
        'rates.yml': USAGE_AT_ONE,
      },
    );
    await site.ok(['rates', 'apply', 'rates.yml', '--from', formatTime(BEGIN), '--force']);
    const until = formatTime(BEGIN + 4 * HOUR);
    cloud[version].metricd.freeze();
    try {
      await create(
        'lagging',
        [0, 1, 2, 3].map((hour) => [hour + 0.5, 10]),
      );
      await cloud[version].sql(BACK_DATE);
      await site.rate(until);
      expect(await noticesOf(site)).toMatchObject([{ code: 'source-behind' }]);
    } finally {
      cloud[version].metricd.thaw();
    }
    await cloud[version].settle();
    await site.rate(until);
    expect([await billOf(site, formatTime(BEGIN), until), await noticesOf(site)]).toEqual([40, []]);
  });
});
