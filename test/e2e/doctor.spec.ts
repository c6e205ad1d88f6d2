import { join } from 'node:path';
import { formatTime, parseTime } from '@margay/sdk';
import { describeFaults, diagnose, expectFinding, type Diagnosis } from '../support/suites/doctor';
import { createRules, withApi } from '../support/golden-bill';
import { testSites } from '../support/margay';
import { reservePort } from '../support/servers';

const makeSite = testSites();
const BEGIN = parseTime('2026-11-02');

/** Two days of hourly rows. */
function rows(metric: string, labels = {}, value = (hour: number) => 2 + (hour % 3)) {
  return Array.from({ length: 48 }, (_, hour) => {
    const row = { time: formatTime(BEGIN + hour * 3600), metric, value: value(hour) };
    return `${JSON.stringify({ ...row, project_id: 'a', id: 'vm', flavor: 'small', ...labels })}\n`;
  }).join('');
}

const flat = (service: string, terms = {}) => ({
  kind: 'mapping',
  type: 'flat',
  cost: '1',
  service,
  ...terms,
});

test('a sound site has no findings, and the doctor rates nothing', async () => {
  const site = makeSite({}, { 'usage.jsonl': rows('usage') });
  await withApi(site, {}, async (api) => {
    await api.priceFlat({ usage: '1' });
    expect(await diagnose(site)).toEqual({ code: 0, findings: [] });
    expect(await api.points()).toEqual([]);
    expect((await api.request('GET', '/v2/scope')).status).toBe(404);
  });
});

test('speaks plainly when no module is enabled', async () => {
  const { code, stdout } = await makeSite({}, { 'usage.jsonl': rows('usage') }).run([
    'doctor',
    '--end',
    '2026-11-04',
  ]);
  expect(code).toBe(1);
  expect(stdout).toMatch(/^ok +fetcher file: reachable; lists 1 scope: 'a'$/m);
  expect(stdout).toMatch(
    /^PROBLEM +rating: No rating module that sets prices is enabled.*\n +Enable .*hashmap/m,
  );
  expect(stdout).toContain('Problems: 1. Warnings: 0.');
});

describeFaults(
  'faults in metrics, rules and scopes',
  async () => {
    const plain = ['late', 'ended', 'rates', 'fields', 'partly', 'network'];
    const site = makeSite(
      {},
      {
        'metrics.yml': `metrics:
          ${plain.map((name) => `${name}: {unit: u, groupby: [id], metadata: [flavor]}`).join('\n          ')}
          server: {alt_name: instance, unit: u, groupby: [id], metadata: [flavour]}
          volumes: {unit: u}`,
        'usage.jsonl': [
          ...['late', 'ended', 'rates', 'fields', 'partly', 'server', 'volume'].map((name) => rows(name)),
          rows('partly', { id: 'other', flavor: 'gpu' }),
          rows('network', {}, (hour) => 100 + hour * 7),
        ].join(''),
      },
    );
    await withApi(site, {}, async (api) => {
      await createRules(api, [
        flat('late', { start: '2026-11-03T00:00:00Z' }),
        flat('ended', { end: '2026-11-03T00:00:00Z' }),
        flat('rates', { type: 'rate' }),
        flat('fields', { field: 'flavor_id', value: '1' }),
        flat('partly', { field: 'flavor', value: 'small' }),
        flat('instance', { field: 'flavour', value: 'small' }),
        ...['server', 'netwrok'].map((service) => flat(service)),
      ]);
      await api.ok('POST', '/v2/scope', {
        scope_id: 'asleep',
        active: false,
        last_processed_timestamp: '2026-11-01',
      });
      await site.rate('2026-11-02T01:00:00Z');
    });
    return site.configure({ orchestrator: { max_workers: 0 } });
  },
  [
    ['rules-start-late', 'module hashmap', /'late' has usage at 2026-11-02T00:00:00Z.*2026-11-03T00:00:00Z/],
    ['rules-ended', 'module hashmap', /'ended' has usage at 2026-11-03/],
    ['no-flat-cost', 'module hashmap', /'rates'/],
    ['unknown-service', 'module hashmap', /'netwrok' match no metric. Did you mean 'network'/],
    ['unknown-service', 'module hashmap', /'server'.*alt_name: name the service 'instance'/],
    ['priced-label-not-collected', 'module hashmap', /'fields' by the label 'flavor_id'/],
    ['priced-label-never-sent', 'module hashmap', /'instance' by the label 'flavour'/],
    ['label-never-sent', 'metric instance', /'flavour'/],
    ['unpriced-usage', 'metric partly', /: 'flavor=gpu'\./],
    ['metric-never-sent', 'metric volumes', /no usage/],
    ['unknown-metric', 'collector file', /'volumes'. Did you mean 'volume'/],
    ['undefined-metric', 'collector file', /'volume'.*48 in all.*usage.jsonl, line 289\)/],
    ['counter-as-gauge', 'metric network', /rises in every period/],
    ['scope-inactive', 'scopes', /'asleep'/],
    ['scope-behind', 'scopes', /'a'.*2026-11-02T00:00:00Z/],
    ['processing-off', 'scopes', /max_workers/],
  ],
);

describe('an enabled module', () => {
  const site = makeSite({}, { 'usage.jsonl': rows('usage') });
  describeFaults(
    'with no rules',
    () => withApi(site, {}, (api) => api.enableModule('hashmap')).then(() => site),
    [
      ['no-rules', 'module hashmap', /no rules/],
      ['zero-bill', 'rating', /rated at zero/],
    ],
  );
  describeFaults(
    'that is no longer loaded',
    async () => {
      await site
        .configure({ rating: { modules: 'noop' } })
        .run(['processor', '--once', '--until', '2026-11-03']);
      return site;
    },
    [
      ['rating-failed', 'rating', /'hashmap' is enabled but not loaded/],
      ['scope-failing', 'scopes', /'a'.*not loaded/],
    ],
  );
});

describeFaults(
  'a wrong scope key',
  () => makeSite({ collect: { scope_key: 'tenant' } }, { 'usage.jsonl': rows('usage') }),
  [
    ['wrong-scope-key', 'collector file', /No row has the label 'tenant'.*project_id/],
    ['fetch-failed', 'fetcher file', /line 1: the row has no value for the scope key/],
  ],
);

describeFaults(
  'scopes that the source does not know',
  () =>
    makeSite(
      { fetcher: { backend: 'source' }, fetcher_source: { sources: 'b' } },
      { 'usage.jsonl': rows('usage') },
    ),
  [['no-usage', 'metrics', /'project_id'.*'b'.*scope_key/]],
);

describeFaults(
  'services that cannot be reached',
  async () =>
    makeSite({
      fetcher: { backend: 'source' },
      collector_file: { path: 'gone.csv' },
      storage: { backend: 'influxdb' },
      storage_influxdb: { host: '127.0.0.1', port: (await reservePort()).port },
      collect: { first_period: '2026-11-05' },
    }),
  [
    ['unreachable', 'collector file', /gone\.csv/],
    ['unreachable', 'storage influxdb', /ECONNREFUSED/],
    ['no-scopes', 'fetcher source', /\[fetcher_source\]/],
    ['nothing-due', 'periods', /2026-11-05T00:00:00Z/],
  ],
);

describeFaults(
  'a collector that is switched off',
  async () => {
    const site = makeSite({}, { 'usage.jsonl': rows('usage') });
    await withApi(site, {}, (api) => api.ok('PUT', '/v1/collector/states', { name: 'file', enabled: false }));
    return site;
  },
  [['collector-disabled', 'metrics', /'file'.*is disabled/]],
);

describeFaults('a faulty configuration', () => makeSite({ collect: { period: 'hourly' } }), [
  ['cannot-start', 'start', /period.*whole number/],
]);

describeFaults(
  'a database that cannot be reached',
  async () =>
    makeSite({ database: { connection: `mysql+pymysql://u:p@127.0.0.1:${(await reservePort()).port}/db` } }),
  [['unreachable', 'start', /ECONNREFUSED/]],
);

describeFaults(
  "another author's plugin whose diagnosis throws",
  () =>
    makeSite(
      { fetcher: { backend: './fetcher.js' } },
      {
        'fetcher.js': `
          const { defineFetcher } = require(${JSON.stringify(join(__dirname, '../../libs/sdk'))});
          const diagnose = ({ scopeIds }) => Promise.reject(new Error('lost at ' + scopeIds));
          const create = () => ({ fetchScopes: () => ['x'], diagnose });
          module.exports = defineFetcher({ name: 'own', description: 'Own.', sdk: '^1.0.0', create });`,
      },
    ),
  [['diagnosis-failed', 'fetcher own', /lost at x/]],
);

describe('the true cause is told, and no other', () => {
  const codes = ({ findings }: Diagnosis) => findings.map(({ code }) => code);

  test("with only last month's rows", async () => {
    const october = rows('usage').replaceAll('2026-11-', '2026-10-');
    const diagnosis = await diagnose(makeSite({}, { 'usage.jsonl': october }));
    expectFinding(diagnosis, ['usage-before-first-period', 'metrics', /some at 2026-10-02.*first_period/]);
    expect(JSON.stringify(diagnosis)).not.toMatch(/scope_key|no-scopes|never-sent/);
  });

  test("with only last month's rows, where a cursor stands before them", async () => {
    const october = rows('usage').replaceAll('2026-11-', '2026-10-');
    const site = makeSite({ collect: { first_period: '2026-10-01' } }, { 'usage.jsonl': october });
    await site.rate('2026-10-02T01:00:00Z');
    site.configure({ collect: { first_period: '2026-11-02' } });
    const diagnosis = await diagnose(site);
    expectFinding(diagnosis, ['usage-earlier', 'metrics', /yet to rate/]);
    expect(codes(diagnosis)).not.toContain('usage-before-first-period');
  });

  test("when one flavor's rule starts later", async () => {
    const site = makeSite(
      {},
      {
        'metrics.yml': 'metrics: {usage: {unit: u, groupby: [id], metadata: [flavor]}}',
        'usage.jsonl': rows('usage', { flavor: 'gpu' }),
      },
    );
    const rules = [
      flat('usage', { field: 'flavor', value: 'small' }),
      flat('usage', { field: 'flavor', value: 'gpu', start: '2026-11-20T00:00:00Z' }),
    ];
    await withApi(site, {}, (api) => createRules(api, rules));
    const diagnosis = await diagnose(site);
    expectFinding(diagnosis, ['rules-start-late', 'metric usage', /'flavor=gpu'.*start earlier/]);
    expect(JSON.stringify(diagnosis)).not.toMatch(/Add (a )?rule/);
  });

  test("under a module's free tier, which opens no notice either", async () => {
    const site = makeSite(
      { rating: { modules: './tier.js' } },
      {
        'usage.jsonl': rows('usage'),
        'tier.js': `
          const { defineRatingModule } = require(${JSON.stringify(join(__dirname, '../../libs/sdk'))});
          const rate = (frame) => frame.mapPoints((point) => (point.qty.gt(10) ? point.setPrice(point.qty) : point));
          module.exports = defineRatingModule({ name: 'tier', description: 'Own.', sdk: '^1.0.0', create: () => ({ rate }) });`,
      },
    );
    await site.run(['module', 'enable', 'tier']);
    expect((await site.rate('2026-11-04')).stdout).toBe('Rated 48 points.\n');
    const diagnosis = await diagnose(site);
    expectFinding(diagnosis, ['zero-bill', 'rating', /'tier' leaves it at zero/]);
    expect(codes(diagnosis).filter((code) => code !== 'scope-behind')).toEqual(['zero-bill']);
    expect(diagnosis.code).toBe(0);
  });
});
