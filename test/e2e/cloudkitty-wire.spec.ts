import { hourFrame, JANUARY, point } from '../support/data/pushed-bill';
import { testSites } from '../support/margay';

const newSite = testSites();
let site, api;

beforeAll(async () => {
  site = newSite({ storage: { backend: 'sqlalchemy' } });
  api = await site.api();
  const cpu = ['a', 'b'].map((id) => point('1', '2', { project_id: 'p1', id }));
  await api.ok('POST', '/v2/dataframes', { dataframes: [hourFrame(0, { cpu })] });
});

it("takes a module's id from the body", async () => {
  const { status } = await api.request('PUT', '/v1/rating/modules', { module_id: 'hashmap', priority: 7 });
  expect([status, (await api.ok('GET', '/v1/rating/modules/hashmap')).body.priority]).toEqual([302, 7]);
});

it.each([
  ['GET', '//v2/summary'],
  ['GET', '/v1//rating/modules'],
  ['OPTIONS', '/'],
])('answers %s %s', async (method, path) => {
  expect((await fetch(api.url + path, { method })).status).toBe(200);
});

it('takes a month for its first day', async () => {
  const { results } = (await api.ok('GET', '/v2/summary?begin=2024-01&end=2024-02')).body;
  expect(results).toEqual([['2024-01-01T00:00:00+00:00', '2024-02-01T00:00:00+00:00', 2, 4]]);
});

describe("with CloudKitty's v1 SQL storage in the configuration", () => {
  it.each([
    ['tenant_id=p1', [['p1', 'ALL', '4.0']]],
    ['service=cpu', [['ALL', 'cpu', '4.0']]],
    ['tenant_id=idle', [['idle', 'ALL', '0']]],
    ['tenant_id=idle&groupby=res_type', []],
  ])('sums up %s as that does', async (query, rows) => {
    const { summary } = (await api.ok('GET', `/v1/report/summary?${JANUARY}&${query}`)).body;
    expect(summary.map(({ tenant_id, res_type, rate }) => [tenant_id, res_type, rate])).toEqual(rows);
  });

  it('gives a frame for each point only if an option says so', async () => {
    const tenants = async (client) =>
      (await client.ok('GET', `/v1/storage/dataframes?${JANUARY}`)).body.dataframes.map(({ resources }) =>
        resources.map(({ desc }) => desc.tenant_id),
      );
    expect(await tenants(api)).toEqual([['p1', 'p1']]);
    expect(await tenants(await site.configure({ api: { v1_frames: 'single' } }).api())).toEqual([
      ['p1'],
      ['p1'],
    ]);
  });
});
