import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { HASHMAP } from '../support/api-client';
import { hour, hourlyUsage, THAT_DAY } from '../support/data/hourly-usage';
import { eventually, testSites } from '../support/margay';

const fixture = (name) => join(__dirname, '../fixtures', name);
const bare = (n) => hour(n).slice(0, 19);
const refusal = (status, message) => ({ status, text: expect.stringMatching(message) });
const METRICS = `metrics:
  usage: {unit: unit, groupby: [id], metadata: [flavor]}
  disk_mib: {alt_name: disk, unit: GiB, factor: 1/1024, groupby: [id]}
`;

const makeSite = testSites();

async function openSite(conf = {}) {
  const site = makeSite(
    {
      collect: { extra_collectors: fixture('steady-collector.js') },
      rating: { modules: `hashmap, noop, ${fixture('surcharge-module.js')}` },
      orchestrator: { max_workers: 1, retry_seconds: 0.05 },
    },
    { 'metrics.yml': METRICS, 'usage.jsonl': hourlyUsage({ alpha: '1', beta: '2' }, 4) },
  ).configure(conf);
  const api = await site.api();
  const results = async (path) => (await api.ok('GET', path)).body.results;
  return {
    site,
    api,
    results,
    scope: async (id) => (await results(`/v2/scope?scope_id=${id}`))[0],
    /** The price of each period of a scope. */
    prices: async (id, type = 'usage') =>
      (await results(`/v2/summary?${THAT_DAY}&groupby=time&filters=project_id:${id},type:${type}`)).map(
        (row) => row[3],
      ),
    reprocess: (scope_ids, from, to, more = {}) =>
      api.request('POST', '/v2/task/reprocesses', {
        ...{ scope_ids, start_reprocess_time: hour(from), end_reprocess_time: hour(to), reason: 'a test' },
        ...more,
      }),
  };
}

describe('modules, quotes and information', () => {
  let api, site;
  beforeAll(async () => ({ api, site } = await openSite()));

  it('lists the modules in both versions', async () => {
    const hashmap = {
      module_id: 'hashmap',
      description: 'HashMap rating module.',
      enabled: false,
      priority: 1,
    };
    const { modules } = (await api.ok('GET', '/v1/rating/modules/')).body;
    expect(modules.map(({ module_id }) => module_id)).toEqual(['hashmap', 'noop', 'surcharge']);
    expect(modules[0]).toEqual({ ...hashmap, 'hot-config': true });
    expect((await api.ok('GET', '/v1/billing/modules/noop?module_id=noop')).body).toMatchObject({
      enabled: true,
    });
    expect((await api.ok('GET', '/v2/rating/modules')).body.modules[0]).toEqual({
      ...hashmap,
      hot_config: true,
    });
  });

  it('answers each v1 update with a 302 to itself, and applies only state and priority', async () => {
    const path = '/v1/rating/modules/surcharge';
    const body = {
      module_id: 'surcharge',
      description: 'x',
      enabled: false,
      'hot-config': true,
      priority: 7,
    };
    for (let time = 0; time < 2; time++) {
      const { status, headers, text } = await api.request('PUT', path, body);
      expect([status, headers.get('location'), text]).toEqual([302, api.url + path, 'null']);
    }
    expect((await api.ok('GET', path)).body).toEqual({
      ...body,
      description: 'Doubles every price.',
      'hot-config': false,
    });
  });

  it.each([
    ['GET', '/v1/rating/modules/other', undefined, 404, /Module not found\./],
    ['PUT', '/v1/rating/modules/other', { module_id: 'hashmap', enabled: true }, 404, /Module not found\./],
    ['GET', '/v2/rating/modules/other', undefined, 404, /Module 'other' not found/],
    ['PUT', '/v2/rating/modules/other', { enabled: true }, 404, /Module 'other' not found/],
    ['PUT', '/v2/rating/modules/hashmap', { priority: 0 }, 400, /at least 1/],
    ['PUT', '/v2/rating/modules/hashmap', { priority: 1.5 }, 400, /whole number/],
    ['GET', '/v1/rating/module_config/noop', undefined, 409, /Module is not configurable/],
    ['GET', '/v1/rating/reload_modules', undefined, 204, /^$/],
    ['GET', '/v1/collector', undefined, 204, /^$/],
    ['GET', '/v1/info/metrics/disk_mib', undefined, 404, /"faultstring":"disk_mib"/],
    ['POST', '/v1/rating/quote', { resources: [{ service: 'usage', volume: 'x' }] }, 400, /must be a number/],
    ['POST', '/v1/rating/quote', { resources: [{ service: 'usage', volume: '1e18' }] }, 400, /too large/],
  ])('%s %s with %j gives %i', async (method, path, body, status, message) => {
    expect(await api.request(method, path, body)).toMatchObject(refusal(status, message));
  });

  it("quotes flat and nested labels, by the rules of the caller's project", async () => {
    await api.enableModule('hashmap');
    const create = async (kind, body) => (await api.ok('POST', `${HASHMAP}/${kind}`, body)).body;
    const { service_id } = await create('services', { name: 'usage' });
    const { field_id } = await create('fields', { service_id, name: 'flavor' });
    await create('mappings', { field_id, value: 'small', cost: '0.1' });
    await create('mappings', { field_id, value: 'small', cost: '0.05', tenant_id: 'alpha' });
    const resources = [
      { service: 'usage', desc: { flavor: 'small', project_id: 'alpha' }, volume: 2 },
      { service: 'usage', desc: { groupby: {}, metadata: { flavor: 'small' } }, volume: '1' },
      { service: 'unknown', desc: {}, volume: 1 },
    ];
    const quote = async (headers, path = '/v1/rating/quote/') =>
      (await api.withHeaders(headers).ok('POST', path, { resources })).body;
    expect(await quote({})).toBe('0.3');
    expect(await quote({ 'x-project-id': 'beta' })).toBe('0.3');
    expect(await quote({ 'x-project-id': 'alpha' })).toBe('0.15');
    expect(await quote({}, '/v2/rating/modules')).toBe('0.3');
  });

  it('shows the metrics, and their file as it was written', async () => {
    const usage = { metric_id: 'usage', metadata: ['flavor'], unit: 'unit' };
    const disk = { metric_id: 'disk', metadata: [], unit: 'GiB' };
    expect((await api.ok('GET', '/v1/info/services')).body).toEqual({ metrics: [usage, disk] });
    expect((await api.ok('GET', '/v1/info/metrics/disk/')).body).toEqual(disk);
    expect((await api.ok('GET', '/v1/info/config')).body.metrics.disk_mib).toEqual({
      ...{ alt_name: 'disk', unit: 'GiB', factor: '1/1024', groupby: ['id'] },
    });
  });

  it('changes modules by command', async () => {
    await site.ok(['module', 'priority', 'hashmap', '9']);
    expect((await site.ok(['module', 'disable', 'hashmap'])).stdout).toMatch(
      /\nhashmap .* false +true +9\n$/,
    );
    const { modules } = (await api.ok('GET', '/v2/rating/modules')).body;
    expect(JSON.parse((await site.ok(['module', 'list', '--json'])).stdout)).toEqual(modules);
    expect(await site.run(['module', 'disable', 'noop'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('always enabled'),
    });
  });
});

describe('the scope routes', () => {
  let api, results, scope;
  const create = (body) => api.request('POST', '/v2/scope', { last_processed_timestamp: hour(3), ...body });
  beforeAll(async () => ({ api, results, scope } = await openSite()));

  it('answers 404 while there are none', async () => {
    expect(await api.request('GET', '/v2/scope')).toMatchObject(
      refusal(404, /No resource found for provided filters/),
    );
  });

  it('creates a scope from an id and a time alone, but only once', async () => {
    expect(await create({ scope_id: 'Paused? 100%', active: 'false' })).toMatchObject({
      status: 200,
      body: {
        ...{
          scope_id: 'Paused? 100%',
          scope_key: 'project_id',
          fetcher: 'file',
          collector: 'file',
          active: false,
        },
        ...{
          last_processed_timestamp: hour(3),
          state: hour(3),
          lag_seconds: 0,
          last_error: null,
          pending_reset: null,
        },
      },
    });
    expect((await create({ scope_id: 'Paused? 100%' })).status).toBe(409);
  });

  it('filters, searches and pages', async () => {
    for (let n = 0; n < 120; n++) await create({ scope_id: `s${n}`, fetcher: n % 2 ? 'odd' : 'even' });
    const ids = async (query) => (await results(`/v2/scope?${query}`)).map(({ scope_id }) => scope_id);
    expect(await ids('')).toHaveLength(100);
    expect(await ids('active=0')).toEqual(['Paused? 100%']);
    expect(await ids('search=%3F+100%25&failing=false')).toEqual(['Paused? 100%']);
    expect(await ids('scope_id=s1,s2&scope_id=s3&fetcher=odd')).toEqual(['s1', 's3']);
    expect((await api.ok('GET', '/v2/scope?search=s11&offset=1&limit=1')).body).toMatchObject({
      total: 11,
      results: [{ scope_id: 's110' }],
    });
    for (const query of ['failing=true', 'search=paused', "search='"]) {
      expect((await api.request('GET', `/v2/scope?${query}`)).status).toBe(404);
    }
  });

  it('changes only what is given', async () => {
    const before = await scope('s1');
    const patch = (body) => api.request('PATCH', '/v2/scope', { scope_id: 's1', ...body });
    const { lag_seconds, ...lasting } = before;
    expect((await patch({ collector: 'other', active: 1 })).body).toMatchObject({
      ...lasting,
      collector: 'other',
    });
    expect((await patch({ active: 0 })).body).toMatchObject({ active: false, collector: 'other' });
    expect((await patch({ scope_id: 'nobody' })).status).toBe(404);
  });

  it.each([
    [{ state: hour(1) }, 400, /Either all_scopes or a scope_id should be specified\./],
    [{ state: hour(1), scope_id: [], all_scopes: 'False' }, 400, /Either all_scopes/],
    [{ state: hour(1), scope_id: 's2', all_scopes: true }, 400, /not both/],
    [{ scope_id: 's2' }, 400, /last_processed_timestamp/],
    [{ scope_id: 's2', state: hour(1), last_processed_timestamp: hour(2) }, 400, /must not differ/],
    [{ state: hour(1), scope_id: 'Paused? 100%' }, 404, /No resource found/],
    [{ state: hour(1), all_scopes: true, fetcher: 'none' }, 404, /No resource found/],
  ])('refuses the reset %j', async (body, status, message) => {
    expect(await api.request('PUT', '/v2/scope', body)).toMatchObject(refusal(status, message));
  });

  it("resets all active scopes, however many, by the client's name for the time", async () => {
    expect(await api.request('PUT', '/v2/scope', { all_scopes: true, state: hour(1) })).toMatchObject({
      status: 202,
      body: {},
    });
    const scopes = await results('/v2/scope?limit=1000');
    expect(scopes).toHaveLength(121);
    for (const { active, pending_reset } of scopes) expect(pending_reset).toBe(active ? hour(1) : null);
  });
});

describe('reset and reprocessing', () => {
  let site, api, results, scope, prices, reprocess;
  const rate = () => site.rate(hour(4));
  // Each edit lowers the usage, which only a reset or a task may bring into the bill.
  const use = (alpha, hours = 4) =>
    site.write({ 'usage.jsonl': hourlyUsage({ alpha }, hours) + hourlyUsage({ beta: '1' }, 4) });
  const lastTask = async () => (await results('/v2/task/reprocesses'))[0];

  beforeAll(async () => {
    ({ site, api, results, scope, prices, reprocess } = await openSite());
    await api.priceFlat({ usage: '1' });
    await rate();
  });
  afterEach(async () => expect(await prices('beta')).toEqual([2, 2, 2, 2]));

  it('resets one scope from the given period on', async () => {
    use('0.7');
    await api.ok('PUT', '/v2/scope', { scope_id: 'alpha', last_processed_timestamp: hour(2) });
    await rate();
    expect(await prices('alpha')).toEqual([1, 1, 0.7, 0.7]);
    expect(await scope('alpha')).toMatchObject({ state: hour(3), pending_reset: null });
  });

  it('reprocesses both ends of a window, and shows its progress', async () => {
    use('0.6');
    expect(await reprocess(['alpha'], 1, 2)).toMatchObject({ status: 202, body: {} });
    expect(await lastTask()).toMatchObject({
      ...{ scope_id: 'alpha', reason: 'a test', start_reprocess_time: bare(1), end_reprocess_time: bare(2) },
      ...{
        current_reprocess_time: '',
        status: 'pending',
        periods_done: 0,
        periods_total: 2,
        created_by: 'unknown',
      },
    });
    expect(await reprocess('alpha', 2, 3)).toMatchObject(refusal(400, /overlaps/));
    await rate();
    expect(await prices('alpha')).toEqual([1, 0.6, 0.6, 0.7]);
    expect(await lastTask()).toMatchObject({
      current_reprocess_time: bare(2),
      status: 'finished',
      periods_done: 2,
    });
  });

  it.each([
    [['ALL', 'alpha'], 0, 1, {}, /either ALL or scope ids/],
    [[], 0, 1, {}, /scope_ids/],
    ['alpha', 0, 1, { reason: ' ' }, /needs a reason/],
    ['alpha', 2, 1, {}, /end, 2026-11-02T01:00:00Z, is before the start, 2026-11-02T02/],
    ['alpha', 0, 1, { end_reprocess_time: '2026-11-02 01:30:00' }, /not the begin of a collect period/],
    ['alpha,nobody', 0, 1, {}, /unknown or inactive: nobody/],
    ['alpha', 0, 4, {}, /processed only up to/],
  ])('refuses to reprocess %j from %i to %i with %j', async (ids, from, to, more, message) => {
    expect(await reprocess(ids, from, to, more)).toMatchObject(refusal(400, message));
    expect(await results('/v2/task/reprocesses')).toHaveLength(1);
  });

  it('stops where the source has lost the usage, unless told to accept that', async () => {
    use('0.5', 3);
    await reprocess('alpha', 2, 3);
    await site.run(['processor', '--once', '--until', hour(4)]);
    expect(await prices('alpha')).toEqual([1, 0.6, 0.5, 0.7]);
    expect(await lastTask()).toMatchObject({
      status: 'stopped',
      periods_done: 1,
      last_error: expect.any(String),
    });
    await reprocess(undefined, 3, 3, { scope_id: ['alpha'], accept_empty: true });
    await rate();
    expect(await prices('alpha')).toEqual([1, 0.6, 0.5]);
  });

  it('lists tasks by scope and in either order, and cancels one', async () => {
    await reprocess('ALL', 0, 0);
    const starts = async (query) =>
      (await results(`/v2/task/reprocesses${query}`)).map((task) => task.start_reprocess_time);
    expect(await starts('/alpha?order=ASC&scope_ids=beta')).toEqual([1, 2, 3, 0].map(bare));
    expect(await starts('?scope_ids=alpha,nobody&order=DESC&offset=1&limit=2')).toEqual([3, 2].map(bare));
    expect(await starts('/nobody')).toEqual([]);
    expect((await api.request('GET', '/v2/task/reprocesses?order=up')).status).toBe(400);

    const [first, second] = await results('/v2/task/reprocesses');
    const cancel = () => api.request('POST', `/v2/task/reprocesses/${first.task_id}/cancel`);
    expect([(await cancel()).status, (await cancel()).status]).toEqual([204, 404]);
    await site.ok(['task', 'cancel', String(second.task_id)]);
    await rate();
    expect(await prices('alpha')).toEqual([1, 0.6, 0.5]);
  });

  it('resets and reprocesses by command', async () => {
    use('0.4');
    expect(await site.run(['scope', 'reset', '--to', hour(0)])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('--all'),
    });
    expect((await site.run(['scope', 'reset', '--to', hour(0), 'beta', 'alhpa'])).stderr).toContain(
      'inactive: alhpa',
    );
    await site.ok(['reprocess', '--from', hour(0), '--to', hour(0), '--reason', 'by command', 'alpha']);
    expect((await site.run(['scope', 'reset', '--to', hour(0), 'a\u001b[2Jb'])).stderr).toContain(
      'a\\x1b[2Jb',
    );
    await site.ok(['scope', 'reset', '--to', hour(3), 'alpha']);
    await rate();
    expect(await prices('alpha')).toEqual([0.4, 0.6, 0.5, 0.4]);
    expect((await site.ok(['task', 'list', 'alpha'])).stdout.split('\n')[1]).toMatch(
      /alpha .* finished +1\/1 +by command/,
    );
    const scopes = JSON.parse((await site.ok(['scope', 'list', '--json'])).stdout);
    expect(scopes).toMatchObject(['alpha', 'beta'].map((scope_id) => ({ scope_id, state: hour(3) })));
  });
});

describe('a running processor', () => {
  let site, api, results, scope, prices, reprocess;

  async function reprocessed(more = {}) {
    expect((await reprocess('alpha', 0, 0, more)).status).toBe(202);
    await eventually(async () => (await results('/v2/task/reprocesses'))[0].status === 'finished');
    return (await prices('alpha'))[0];
  }

  // No new period falls due, whatever the date: the processor only carries out tasks.
  beforeAll(async () => {
    ({ site, api, results, scope, prices, reprocess } = await openSite());
    await api.priceFlat({ usage: '10', disk: '1024' });
    await site.rate(hour(1));
    site.configure({ orchestrator: { max_workers: 0, max_workers_reprocessing: 1 } }).start(['processor']);
  });

  it('follows changes to the modules without a restart', async () => {
    await api.enableModule('hashmap', 5);
    await api.enableModule('surcharge', 2);
    expect(await reprocessed()).toBe(20);
    await api.enableModule('surcharge', 9);
    expect(await reprocessed()).toBe(10);
    await api.ok('PUT', '/v2/rating/modules/hashmap', { enabled: false });
    expect(await reprocessed()).toBe(0);
  });

  it('re-rates stored quantities and leaves the source alone', async () => {
    await site.ok(['module', 'enable', 'hashmap']);
    site.write({ 'usage.jsonl': hourlyUsage({ alpha: '3', beta: '2' }, 4) });
    expect(await reprocessed({ source: 'stored' })).toBe(10);
  });

  it('reads a mapped metric from the named collector, and the others as before', async () => {
    const mapping = { service: 'disk', collector: 'steady' };
    expect(await api.request('POST', '/v1/collector/mappings/steady/disk')).toMatchObject({
      status: 200,
      body: mapping,
    });
    expect((await api.ok('GET', '/v1/collector/mappings/disk')).body).toEqual(mapping);
    expect((await api.ok('GET', '/v1/collector/mappings?collector=file')).body).toEqual({ mappings: [] });
    expect([await reprocessed(), await prices('alpha', 'disk')]).toEqual([30, [7]]);

    expect((await api.request('DELETE', '/v1/collector/mappings', { service: 'disk' })).status).toBe(204);
    expect(await api.request('DELETE', '/v1/collector/mappings/disk')).toMatchObject(
      refusal(404, /No mapping for service: disk/),
    );
    expect([await reprocessed({ accept_empty: true }), await prices('alpha', 'disk')]).toEqual([30, []]);
  });

  it('holds scopes back while their collector is disabled, and then catches up', async () => {
    const state = { name: 'file', enabled: false };
    expect((await api.ok('PUT', '/v1/collector/file/states', { enabled: false })).body).toEqual(state);
    expect((await api.ok('GET', '/v1/collector/states?name=file')).body).toEqual(state);
    site.configure({ orchestrator: { max_workers: 1 } });
    expect((await site.run(['processor', '--once', '--until', hour(2)])).code).toBe(1);
    expect(await scope('beta')).toMatchObject({
      state: hour(0),
      last_error: expect.stringMatching(/'file'.* is disabled/),
    });
    expect((await site.ok(['scope', 'list', '--failing'])).stdout).toMatch(/\nbeta .* is disabled/);
    expect(await prices('beta')).toEqual([20]);

    await api.ok('PUT', '/v1/collector/states/', { name: 'file', enabled: true });
    await site.rate(hour(2));
    expect(await prices('beta')).toEqual([20, 20]);
    expect(await scope('beta')).toMatchObject({ state: hour(1), last_error: null });
  });
});

it('resets and reprocesses scopes while they are being rated, with no period missing or doubled', async () => {
  const { site, api, prices, reprocess } = await openSite({
    collect: { collector: fixture('steady-collector.js'), extra_collectors: undefined },
    fetcher: { backend: 'source' },
    fetcher_source: { sources: 'alpha, beta, gamma' },
  });
  await api.priceFlat({ usage: '1' });
  await site.rate(hour(2));

  const run = site
    .write({ hold: '' })
    .ok(['processor', '--once', '--until', hour(4)], { STEADY_QUANTITY: '5' });
  await eventually(() => existsSync(join(site.folder, 'held')));
  await api.ok('PUT', '/v2/scope', { scope_id: 'alpha', state: hour(1) });
  expect((await reprocess('beta', 0, 0)).status).toBe(202);
  rmSync(join(site.folder, 'hold'));
  await run;

  expect(await Promise.all(['alpha', 'beta', 'gamma'].map((id) => prices(id)))).toEqual([
    [7, 5, 5, 5],
    [5, 7, 5, 5],
    [7, 7, 5, 5],
  ]);
});
