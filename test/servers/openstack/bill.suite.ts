import { statSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Decimal, formatTime } from '@margay/sdk';
import type { Json } from '../../support/api-client';
import { startFaultProxy, type Fault } from '../../support/servers/fault-proxy';
import { testSites, type Conf } from '../../support/margay';
import { Newcomer } from '../../support/newcomer';
import { scratchFolders } from '../../support/scratch';
import { START_TIMEOUT_MS } from '../../support/servers';
import { cloud, TOKEN_SECONDS } from './cloud';
import { INSTANCES } from './gnocchi-cloud';
import { BEGIN, PERIODS } from '../../support/suites/collectors';

const UNTIL = formatTime(PERIODS.at(-1)!.end);
const METRICS = `metrics:
  memory:
    unit: GiB
    factor: 1/4
    metadata: [name, flavor]
    extra_args: {resource_type: instance}
  cpu:
    alt_name: instance
    unit: instance
    mutate: NUMBOOL
    extra_args: {resource_type: instance, aggregation_method: mean}
`;

/** Worked out from the loaded measures. Gnocchi 4.4 gives all the past to an instance's present project. */
function expectedTotals(): Record<string, string> {
  const totals: Record<string, Decimal> = {};
  for (const {
    project: first,
    change,
    memory,
    silent = [],
    created = -Infinity,
    ended = Infinity,
  } of INSTANCES) {
    const project = change?.project ?? first;
    if (project !== 'alpha' && project !== 'beta') continue;
    const add = (type: string, price: Decimal) => {
      const key = `${cloud.keystone.projects[project]} ${type}`;
      totals[key] = price.plus(totals[key] ?? 0);
    };
    for (const hour of [0, 1, 2, 3, 4, 5].filter((each) => !silent.includes(each))) {
      add('instance', new Decimal('0.3'));
      if (created <= hour + 2 && ended >= hour - 1)
        add('memory', new Decimal(memory + hour).plus('0.5').div(4).times('0.01'));
    }
  }
  return Object.fromEntries(Object.entries(totals).map(([key, total]) => [key, total.toString()]));
}

describe('a bill from Keystone and Gnocchi', () => {
  const newSite = testSites();
  const scratch = scratchFolders();
  let intercept: (request: IncomingMessage) => Fault | Promise<Fault> = () => undefined;
  let proxy: Awaited<ReturnType<typeof startFaultProxy>>;

  beforeAll(async () => {
    proxy = await startFaultProxy(cloud['4.4'].url, (request) => intercept(request));
    await cloud.keystone.register('metric', 'gnocchi', proxy.url);
  }, START_TIMEOUT_MS);
  afterAll(async () => {
    proxy.stop();
    await cloud.keystone.register('metric', 'gnocchi', cloud['4.4'].url);
  });

  async function open(conf: Conf = {}) {
    const base = {
      service_user: cloud.keystone.credentials('cloudkitty'),
      fetcher: { backend: 'keystone' },
      fetcher_keystone: { auth_section: 'service_user' },
      collect: { collector: 'gnocchi', first_period: formatTime(BEGIN) },
      collector_gnocchi: { auth_section: 'service_user' },
      orchestrator: { max_workers: 1 },
    };
    const site = newSite(base, { 'metrics.yml': METRICS }).configure(conf);
    const api = await site.api();
    await api.priceFlat({ memory: '0.01', instance: '0.3' });
    const totals = async () => {
      const { results } = (
        await api.ok(
          'GET',
          '/v2/summary?begin=2025-01-01&groupby=project_id,type&end=2026-01-01&response_format=object',
        )
      ).exact;
      return Object.fromEntries(results.map((row: Json) => [`${row.project_id} ${row.type}`, row.rate]));
    };
    return { site, api, totals };
  }

  test('begins with margay init and an openrc', async () => {
    const { auth_url, ...credentials } = cloud.keystone.credentials('cloudkitty');
    const openrc = Object.entries(credentials).map(([name, value]) => [`OS_${name.toUpperCase()}`, value]);
    const folder = scratch();
    const report = await new Newcomer(folder, { env: Object.fromEntries(openrc) }).ok(
      ...['init', auth_url, '--source', 'openstack'],
    );
    expect(report).not.toContain('volume.size');
    expect(statSync(join(folder, 'margay.conf')).mode & 0o077).toBe(0);

    const env = { OS_COLLECT__FIRST_PERIOD: formatTime(BEGIN), MARGAY_CONFIG: 'margay.conf' };
    const user = new Newcomer(folder, { env });
    await user.ok('rates', 'apply', 'rates.yml', '--from', formatTime(BEGIN), '--force');
    await user.ok('processor', '--once', '--until', UNTIL);
    const rows = JSON.parse(
      await user.ok('summary', '--begin', formatTime(BEGIN), '-g', 'project_id', '--json'),
    );
    const expected = expectedTotals();
    expect(rows).toHaveLength(2);
    for (const { project_id, qty } of rows)
      expect(new Decimal(qty).times('0.3').toString()).toBe(expected[`${project_id} instance`]);
  });

  test('equals the loaded measures, batched or not, and faults cost only a retry', async () => {
    const [single, batched] = await Promise.all([open({ orchestrator: { batching: false } }), open()]);
    await single.site.rate(UNTIL);
    expect(await single.totals()).toEqual(expectedTotals());

    const isAggregate = ({ url }: IncomingMessage) => url!.startsWith('/v1/aggregates');
    const lasting: [typeof intercept, RegExp, number][] = [
      [(request) => (isAggregate(request) ? 503 : undefined), /503/, 60],
      [() => 'hang', /did not answer/, 1],
    ];
    for (const [fault, message, timeout] of lasting) {
      intercept = fault;
      batched.site.configure({ collector_gnocchi: { retries: 0, timeout } });
      await expect(batched.site.rate(UNTIL)).rejects.toThrow(message);
      expect(await batched.api.points()).toEqual([]);
    }

    // In one run: a passing 503, and then a request that arrives after its token has expired.
    let aggregates = 0;
    intercept = async (request) => {
      if (!isAggregate(request)) return undefined;
      const number = ++aggregates;
      if (number === 2) await sleep((TOKEN_SECONDS + 1) * 1000);
      return number === 1 ? 503 : undefined;
    };
    proxy.statuses.length = 0;
    await batched.site.configure({ collector_gnocchi: { retries: 3, timeout: 120 } }).rate(UNTIL);
    expect(proxy.statuses).toContain(401);
    expect(await batched.api.points()).toEqual(await single.api.points());
  });
});
