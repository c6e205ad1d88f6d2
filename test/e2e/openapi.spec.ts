import type { ApiClient, Json } from '../support/api-client';
import { ReplyChecker } from '../support/clients/reply-checker';
import { testSites } from '../support/margay';

// `ApiClient` holds every reply against the document. These tests keep that check whole and able to fail.
const site = testSites()();
let api: ApiClient, checker: ReplyChecker;

beforeAll(async () => {
  api = await site.api();
  checker = new ReplyChecker(api.url);
  await checker.load();
});

it('declares the reply of every route of the host and the bundled plugins', async () => {
  const { paths } = (await api.ok('GET', '/openapi.json')).body;
  const undeclared = Object.entries<Json>(paths).flatMap(([path, operations]) =>
    Object.entries<Json>(operations)
      .filter(([, { responses }]) => Object.values<Json>(responses).some(({ content }) => content?.['*/*']))
      .map(([method]) => `${method} ${path}`),
  );
  expect(undeclared).toEqual([]);
  for (const plugin of ['hashmap/mappings', 'pyscripts/scripts'])
    expect(paths).toHaveProperty([`/v1/rating/module_config/${plugin}`]);
});

it.each(['/', '/auth', '/healthcheck', '/health/live', '/health/ready', '/metrics', '/v2/identity'])(
  'answers GET %s as declared',
  async (path) => {
    for (const accept of ['*/*', 'application/json'])
      expect((await api.withHeaders({ accept }).request('GET', path)).status).toBe(200);
  },
);

it.each([
  ['a missing key', 'GET /v2/rates?module=x', 200, '{"module":"a","card":""}', /required property 'from'/],
  ['a further key', 'GET /auth/', 200, '{"strategy":"noauth","more":1}', /additional properties/],
  ['a wrong type', 'GET /v1/report/total', 200, '1', /must be string/],
  ['a wrong status', 'GET /v1/report/total', 201, '"1"', /status is not listed/],
  ['a body where there is none', 'PUT /v2/rating/modules/noop', 204, '{}', /has a body/],
  ['a wrong media type', 'GET /v2/export', 200, '{}', /media type/],
  ['an error of the other version', 'GET /v1/info/metrics', 400, '{"message":"no"}', /faultcode/],
])('refuses %s', (_, request, status, text, reason) => {
  const [method = '', path = ''] = request.split(' ');
  const headers = new Headers({ 'content-type': 'application/json' });
  expect(() => checker.check(method, path, { status, headers, text })).toThrow(reason);
});

it('refuses a wrong line among JSON Lines', () => {
  const headers = new Headers({ 'content-type': 'application/x-ndjson' });
  const text = '{"progress":{"points":0,"total":1,"at":"2026-11-02T00:00:00Z"}}\n{"result":1}\n';
  expect(() => checker.check('POST', '/v2/rates/simulate', { status: 200, headers, text })).toThrow(
    /result must be object/,
  );
});
