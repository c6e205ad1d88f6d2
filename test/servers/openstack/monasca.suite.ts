import collectorPlugin from '@margay/collector-monasca';
import fetcherPlugin from '@margay/fetcher-monasca';
import type { Metric } from '@margay/sdk';
import { COLLECTOR_CHECKS, FETCHER_CHECKS, sampleMetric, sampleUsage } from '@margay/testkit';
import { START_TIMEOUT_MS, startMonasca, type Monasca } from '../../support/servers';
import { cloud } from './cloud';
import {
  BEGIN,
  factoriesOf,
  fetchScopes,
  HOUR,
  metricOf,
  openCollector,
  PERIODS,
  readBatch,
  readBothWays,
  signal,
  timeline,
} from '../../support/suites/collectors';

// Each is a prefix, a suffix, another case or a pattern of another.
const SCOPES = ['a', 'ab', 'ba', 'Ba', 'Ca', 'a|b', 'a.', 'b'];
// Monasca does not accept quotes, commas or backslashes in a dimension.
const usage = sampleUsage({ doubles: true }).filter(({ scopeId }) => !scopeId.includes('"'));
const FIRST_HOURS = PERIODS.slice(0, 3);

/** The hour's number plus `base` at five past, and one more at twenty to. */
const series = (tenantId: string, dimensions: Record<string, string>, base: number, hours = [0, 1, 2]) =>
  hours.flatMap((hour) =>
    [300, 2400].map((second, more) => ({
      ...{ name: 'vm.mem', tenantId, dimensions },
      value: `${base + hour + more}.1`,
      time: BEGIN + hour * HOUR + second,
    })),
  );

describe('Monasca', () => {
  let monasca: Monasca;
  const service = (options = {}) => ({ ...cloud.keystone.credentials('cloudkitty'), ...options });
  const open = (options = {}) => openCollector(collectorPlugin, service(options));
  const metric = (rest: Partial<Metric> = {}) => metricOf(collectorPlugin, { name: 'vm.mem', ...rest });

  beforeAll(async () => {
    monasca = await startMonasca(cloud.keystone);
    const { service: own, admin, alpha, beta } = cloud.keystone.projects;
    await monasca.write([
      ...SCOPES.flatMap((id, rank) =>
        series(own, { project_id: id, resource_id: `vm${rank}`, flavor: 'm 1' }, 10 * rank),
      ),
      ...series(own, { project_id: 'a', resource_id: 'resized', flavor: 'small' }, 100, [0]),
      ...series(own, { project_id: 'a', resource_id: 'resized', flavor: 'large' }, 200, [2]),
      ...series(admin, { project_id: 'a', resource_id: 'elsewhere', flavor: 'tiny' }, 300),
      ...series(alpha, { resource_id: 'own', flavor: 'huge' }, 400),
      ...series(beta, { resource_id: 'own' }, 500),
      ...usage.map(({ scopeId, id, flavor, ...sample }) => ({
        ...sample,
        name: 'usage',
        tenantId: 'samples',
        dimensions: { project_id: scopeId, id, flavor },
      })),
    ]);
  }, START_TIMEOUT_MS);
  afterAll(() => monasca.stop());

  test.each(COLLECTOR_CHECKS)('collector: $name', ({ run }) => {
    const sample = sampleMetric(collectorPlugin, 'usage', {
      resource_key: 'id',
      forced_project_id: 'samples',
    });
    return run({ usage, metric: sample, ...factoriesOf(collectorPlugin, service) });
  });

  test.each(FETCHER_CHECKS)('fetcher: $name', ({ run }) =>
    run({ scopeIds: SCOPES, ...factoriesOf(fetcherPlugin, service) }),
  );

  test('the fetcher finds every scope, past the first page', async () => {
    expect(await fetchScopes(fetcherPlugin, service({ page_size: 3 }))).toEqual([...SCOPES].sort());
    const other = { monasca_tenant_id: cloud.keystone.projects.admin, dimension_name: 'flavor' };
    expect(await fetchScopes(fetcherPlugin, service(other))).toEqual(['tiny']);
    await expect(fetchScopes(fetcherPlugin, service({ page_size: 1 }))).rejects.toThrow(/cannot page/);
  });

  test('each scope gets its own usage, with the metadata of each period', async () => {
    const rows = await readBothWays(open(), metric({ metadata: ['flavor', 'colour'] }), SCOPES, FIRST_HOURS);
    for (const [rank, id] of SCOPES.entries()) {
      const expected = [0, 1, 2].map((hour) => `${hour}=${10 * rank + hour + 1}.1`).join(' ');
      expect(timeline(rows, { project_id: id, flavor: 'm 1', colour: '' })).toBe(expected);
    }
    expect(timeline(rows, { flavor: 'small' })).toBe('0=101.1');
    expect(timeline(rows, { flavor: 'large' })).toBe('2=203.1');
    expect(rows).toHaveLength(SCOPES.length * 3 + 2);
  });

  test('a reply that is cut short is narrowed, or else is a failure', async () => {
    const read = (page_size: number) =>
      readBatch(open({ page_size }), metric({ metadata: ['flavor'] }), ['a', 'b']);
    const whole = await read(10_000);
    expect(whole).toHaveLength(8);
    expect(await read(3)).toEqual(whole);
    await expect(read(2)).rejects.toThrow(/cannot return all series of vm.mem for scope a/);
  });

  test.each([
    ['min', '0=70.1 1=71.1 2=72.1'],
    ['mean', '0=70.6 1=71.6 2=72.6'],
    ['count', '0=2 1=2 2=2'],
  ])('aggregation_method %s', async (aggregation_method, expected) => {
    expect(timeline(await readBatch(open(), metric({ extraArgs: { aggregation_method } }), ['b']), {})).toBe(
      expected,
    );
  });

  test('periods that are not aligned take their first bucket', async () => {
    const periods = FIRST_HOURS.map(({ begin, end }) => ({ begin: begin + 1800, end: end + 1800 }));
    expect(timeline(await readBothWays(open(), metric(), ['b'], periods), {})).toBe('0=71.1 1=72.1 2=73.1');
  });

  test('forced_project_id, with its metadata', async () => {
    const { admin, alpha, beta } = cloud.keystone.projects;
    const forced = (id: string) => metric({ metadata: ['flavor'], extraArgs: { forced_project_id: id } });
    const rows = await readBothWays(open(), forced(admin), ['a', 'b'], FIRST_HOURS);
    expect(timeline(rows, { flavor: 'tiny' })).toBe('0=301.1 1=302.1 2=303.1');
    const own = await readBothWays(open(), forced('SCOPE_ID'), [alpha, beta], FIRST_HOURS);
    expect(timeline(own, { project_id: alpha, flavor: 'huge' })).toBe('0=401.1 1=402.1 2=403.1');
    expect(timeline(own, { project_id: beta, flavor: '' })).toBe('0=501.1 1=502.1 2=503.1');

    const member = openCollector(collectorPlugin, cloud.keystone.credentials('alpha'));
    expect(await readBatch(member, forced('SCOPE_ID'), [alpha])).toHaveLength(3);
    await expect(readBatch(member, forced('SCOPE_ID'), [beta])).rejects.toThrow(/none of the roles/);
  });

  test('an unknown metric is no usage, and a refusal is a failure', async () => {
    await open().checkHealth!(signal);
    expect(await readBatch(open(), metric({ name: 'absent' }), ['a'])).toEqual([]);
    await expect(readBatch(open(), metric({ name: 'a=b' }), ['a'])).rejects.toThrow(/422/);
    await expect(readBatch(open({ monasca_service_name: 'x' }), metric(), ['a'])).rejects.toThrow(/named x/);
  });
});
