import collectorPlugin from '@margay/collector-gnocchi';
import fetcherPlugin from '@margay/fetcher-gnocchi';
import type { Metric } from '@margay/sdk';
import { COLLECTOR_CHECKS, FETCHER_CHECKS, sampleMetric, sampleUsage } from '@margay/testkit';
import { cloud, gnocchiOptions, ratedScopes } from './cloud';
import { idOf, loadSamples } from './gnocchi-cloud';
import {
  factoriesOf,
  fetchScopes,
  logger,
  metricOf,
  openCollector,
  PERIODS,
  readBatch,
  readBothWays,
  signal,
  timeline,
} from '../../support/suites/collectors';

const metric = (extraArgs = {}, rest: Partial<Metric> = {}) =>
  metricOf(collectorPlugin, {
    name: 'memory',
    ...rest,
    extraArgs: { resource_type: 'instance', ...extraArgs },
  });
const of = (name: string, labels = {}) => ({ id: idOf(name), ...labels });

describe.each(['4.4', '4.7'] as const)('Gnocchi %s', (version) => {
  const open = () => openCollector(collectorPlugin, gnocchiOptions(version));
  const read = (extraArgs = {}, rest = {}) => readBothWays(open(), metric(extraArgs, rest), ratedScopes());
  const pick = <T>(old: T, withHistory: T) => (version === '4.4' ? old : withHistory);

  test('the fetcher finds every scope, past the first page', async () => {
    const { alpha, beta, admin } = cloud.keystone.projects;
    expect(await fetchScopes(fetcherPlugin, gnocchiOptions(version))).toEqual([alpha, beta, admin].sort());
    const byFlavor = { ...gnocchiOptions(version), scope_attribute: 'flavor' };
    expect(await fetchScopes(fetcherPlugin, { ...byFlavor, resource_types: 'instance' })).toEqual([
      'large',
      'small',
    ]);
    await expect(fetchScopes(fetcherPlugin, byFlavor)).rejects.toThrow(/400.*flavor/);
  });

  test('resources that appear, change, move and fall silent', async () => {
    const rows = await read({}, { groupby: ['flavor'] });
    const [alpha, beta] = ratedScopes();
    expect(timeline(rows, of('web'))).toBe('0=10.5 1=11.5 2=12.5 3=13.5 4=14.5 5=15.5');
    expect(timeline(rows, of('gappy'))).toBe('0=50.5 1=51.5 4=54.5 5=55.5');
    expect(timeline(rows, of('late'))).toBe(`${pick('0=20.5 1=21.5 ', '')}2=22.5 3=23.5 4=24.5 5=25.5`);
    expect(timeline(rows, of('resized', { flavor: 'small' }))).toBe(pick('', '0=30.5 1=31.5 2=32.5 3=8.375'));
    expect(timeline(rows, of('resized', { flavor: 'large' }))).toBe(
      `${pick('0=30.5 1=31.5 2=32.5 3=33.5', '3=25.125')} 4=34.5 5=35.5`,
    );
    expect(timeline(rows, of('moved', { project_id: alpha }))).toBe(
      pick('', '0=40.5 1=41.5 2=42.5 3=43.5 4=22.25'),
    );
    expect(timeline(rows, of('moved', { project_id: beta }))).toBe(
      `${pick('0=40.5 1=41.5 2=42.5 3=43.5 ', '')}4=44.5 5=45.5`,
    );
  });

  test('metadata, from every page', async () => {
    const rows = await read({ aggregation_method: 'mean' }, { metadata: ['name', 'vcpus', 'colour'] });
    expect(timeline(rows, { name: 'web', vcpus: 2, colour: '' })).toMatch(/^0=10.25 .* 5=15.25$/);
    expect(timeline(rows, { name: 'moved', vcpus: null })).toMatch(/^0=40.25 .* 5=45.25$/);
    expect(timeline(rows, { name: 'ended' })).toBe('0=60.25 1=61.25 2=62.25');
    expect(logger.warn).toHaveBeenCalledWith(
      expect.objectContaining({ metric: 'memory' }),
      expect.stringMatching(/lifetime/),
    );
  });

  test('another resource key', async () => {
    const rows = await read({ resource_key: 'name' }, { metadata: ['flavor'] });
    expect(timeline(rows, { name: 'gappy', flavor: 'large' })).toBe('0=50.5 1=51.5 4=54.5 5=55.5');
    expect(rows.some(({ labels }) => 'id' in labels)).toBe(false);
  });

  test.each([
    ['sum', '1=113 2=62.5'],
    ['max', '1=61.5 2=62.5'],
    ['mean', '1=56.5 2=62.5'],
    ['median', '1=56.5 2=62.5'],
  ])('the %s of resources that share their resource key', async (re_aggregation_method, expected) => {
    const shared = metric({ resource_key: 'flavor', re_aggregation_method });
    const rows = await readBothWays(open(), shared, [ratedScopes()[1]!], PERIODS.slice(0, 3));
    expect(
      timeline(
        rows.filter(({ hour }) => hour > 0),
        { flavor: 'large' },
      ),
    ).toBe(expected);
  });

  test("a counter's growth follows its resource through holes, changes and moves", async () => {
    const rows = await read({ counter: true }, { name: 'cpu', groupby: ['flavor'] });
    const [alpha, beta] = ratedScopes();
    expect(timeline(rows, of('gappy'))).toBe('0=100 1=100 4=300 5=100');
    expect(timeline(rows, of('resized', { flavor: 'small' }))).toBe('0=100 1=100 2=100');
    expect(timeline(rows, of('resized', { flavor: 'large' }))).toBe('3=100 4=100 5=100');
    expect(timeline(rows, of('moved', { project_id: alpha }))).toBe('0=100 1=100 2=100 3=100');
    expect(timeline(rows, of('moved', { project_id: beta }))).toBe('4=100 5=100');
  });

  test('a scope key that only one type has', async () => {
    const collector = openCollector(collectorPlugin, gnocchiOptions(version), 'flavor');
    const rows = await readBothWays(
      collector,
      metric({}, { groupby: ['flavor'] }),
      ['small', 'large'],
      PERIODS.slice(2, 5),
    );
    expect(timeline(rows, of('resized', { flavor: 'large' }))).toBe(`${pick('0=32.5 ', '')}1=33.5 2=34.5`);
  });

  test('revisions summed under the latest', async () => {
    const rows = await read({ use_all_resource_revisions: false }, { groupby: ['flavor'] });
    expect(timeline(rows, of('resized', { flavor: 'large' }))).toBe(
      `${pick('0=30.5 1=31.5 2=32.5 ', '')}3=33.5 4=34.5 5=35.5`,
    );
    expect(Object.keys(rows[0]!.labels)).toEqual(['flavor', 'id', 'project_id']);
  });

  test.each([
    [{ force_granularity: 300 }, 'memory', '0=50 1=51 4=54 5=55'],
    [{ re_aggregation_method: 'rate:max' }, 'cpu', '0=100 1=100 5=100'],
    [
      { custom_query: '(* (aggregate RE_AGGREGATION_METHOD (metric METRIC_NAME AGGREGATION_METHOD)) 2)' },
      'mem*',
      '0=101 1=103 4=109 5=111',
    ],
    [{ force_granularity: 0 }, 'memory', '0=50.5 1=51.5 4=54.5 5=55.5'],
  ])('%j', async (extraArgs, name, expected) => {
    const rows = await readBothWays(open(), metric(extraArgs, { name }), [
      cloud.keystone.projects.beta,
      'idle',
    ]);
    expect(timeline(rows, of('gappy'))).toBe(expected);
  });

  test('an idle scope and an unknown metric are no usage; the latter is reported', async () => {
    expect(await readBatch(open(), metric(), ['idle', 'x"\'y'])).toEqual([]);
    const metrics = [metric(), metric({}, { name: 'memroy' }), metric({}, { name: 'mem*' })];
    expect(await readBatch(open(), metrics[1]!, ratedScopes())).toEqual([]);
    expect(await open().doubts!({ metrics, window: PERIODS[0]!, scopeIds: [], signal })).toMatchObject([
      { code: 'unknown-metric', type: 'memroy' },
    ]);
  });

  test.each([
    [{ aggregation_method: 'min' }, {}, /unknown aggregation/],
    [{ force_granularity: 60 }, {}, /Granularities are missing/],
    [{ resource_type: 'nope' }, {}, /does not exist/],
    [{ re_aggregation_method: 'last' }, {}, /Invalid input/],
    [{}, { groupby: ['nope'] }, /sort key/i],
  ])('%j %j is a failure, never "no data"', async (extraArgs, rest, message) => {
    const request = {
      metric: metric(extraArgs, rest),
      scopeId: ratedScopes()[0]!,
      period: PERIODS[0]!,
      signal,
    };
    await expect(open().collect(request)).rejects.toThrow(message);
    await expect(readBatch(open(), request.metric, ratedScopes())).rejects.toThrow(message);
  });
});

describe('Gnocchi behind Keystone', () => {
  const usage = sampleUsage({ doubles: true });
  const options = () => gnocchiOptions('4.4');
  beforeAll(() => loadSamples(cloud['4.4'], usage));

  test.each(COLLECTOR_CHECKS)('collector: $name', ({ run }) => {
    const sample = sampleMetric(collectorPlugin, 'usage', { resource_type: 'sample' });
    return run({ usage, metric: sample, ...factoriesOf(collectorPlugin, options) });
  });

  test.each(FETCHER_CHECKS)('fetcher: $name', ({ run }) => {
    const scopeIds = [...ratedScopes(), cloud.keystone.projects.admin];
    return run({
      scopeIds,
      ...factoriesOf(fetcherPlugin, () => ({ ...options(), resource_types: 'instance' })),
    });
  });

  test('a user who sees only one project may collect only that', async () => {
    const collector = openCollector(collectorPlugin, cloud.keystone.credentials('alpha'));
    expect(await readBatch(collector, metric(), [cloud.keystone.projects.alpha])).toHaveLength(18);
    await expect(readBatch(collector, metric(), ratedScopes())).rejects.toThrow(
      /only the resources of its own/,
    );
  });

  test('with another scope key, such a user is held back or doubted', async () => {
    const collector = openCollector(collectorPlugin, cloud.keystone.credentials('alpha'), 'name');
    const request = {
      metric: metric({}, { groupby: ['name'] }),
      period: PERIODS[0]!,
      signal,
      doubt: jest.fn(),
    };
    await expect(collector.collect({ ...request, scopeId: 'gappy' })).rejects.toThrow(
      /only the resources of/,
    );
    expect(await collector.collect({ ...request, scopeId: 'web' })).toHaveLength(1);
    expect(request.doubt.mock.calls).toMatchObject([[{ code: 'source-confined' }]]);
  });

  test('a user who may not see the backlog has no witness', async () => {
    const collector = openCollector(collectorPlugin, cloud.keystone.credentials('alpha'));
    expect(await collector.vouch!({ metric: metric(), periods: PERIODS, batch: {}, signal })).toEqual({
      witnessed: false,
      advice: expect.stringContaining("'get status'"),
    });
  });

  test('a wrong region names the right one', async () => {
    const collector = openCollector(collectorPlugin, { ...gnocchiOptions('4.4'), region_name: 'Mars' });
    await expect(collector.checkHealth!(signal)).rejects.toThrow(/internal in Mars.*internal in RegionOne/);
  });

  test("a scope in other letters does not get its twin's usage", async () => {
    const { beta } = cloud.keystone.projects;
    const collector = openCollector(collectorPlugin, gnocchiOptions('4.4'));
    expect(await readBatch(collector, metric(), [beta.toUpperCase()])).toEqual([]);
    expect(logger.warn).toHaveBeenCalledWith({ scopes: [beta] }, expect.stringMatching(/spelling/));
  });
});
