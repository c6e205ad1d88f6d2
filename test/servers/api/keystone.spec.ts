import { HASHMAP } from '../../support/api-client';
import { eventually, testSites } from '../../support/margay';
import { operationsOf } from '../../support/clients/operations';
import { KEYSTONE_PASSWORD, START_TIMEOUT_MS, startKeystone } from '../../support/servers';

const newSite = testSites();
const WINDOW = { begin: '2026-11-01T00:00:00Z', end: '2026-12-01T00:00:00Z' };

// What the default policy lets others than administrators do. A route that is not listed must refuse them.
const PUBLIC = [
  ...['', 'healthcheck', 'health/live', 'health/ready', 'metrics', 'auth'].map((path) => `GET /${path}`),
  'POST /auth/tokens',
];
const FOR_ANY_TOKEN = [
  ...['config', 'metrics', 'services', 'metrics/{metric_name}', 'services/{metric_name}'].map(
    (path) => `GET /v1/info/${path}`,
  ),
  ...[
    'GET /v1/collector',
    'POST /v1/rating/quote',
    'POST /v2/rating/modules',
    'POST /v2/explain/quote',
    'GET /v2/rates/schema',
    'GET /v2/billing/schema',
    'GET /v2/identity',
  ],
];
const FOR_READERS = [
  '/v1/report/total',
  '/v1/report/summary',
  '/v1/storage/dataframes',
  '/v2/summary',
  '/v2/dataframes',
  '/v2/export',
  '/v2/explain',
  '/v2/costs',
  '/v2/costs/extent',
  '/v2/completeness',
  '/v2/rates/own',
  '/v2/scope/descriptions',
  ...['', '/month', '/totals', '/export', '/{month}/{account}'].map((path) => `/v2/statements${path}`),
  ...['', '/{account}', '/{account}/statements'].map((path) => `/v2/accounts${path}`),
  ...['', '/{account}/{id}'].map((path) => `/v2/budgets${path}`),
].map((path) => `GET ${path}`);

let keystone, strict, loose, operations, tokens;
const as = (api, who) => api.withHeaders(tokens[who] ? { 'x-auth-token': tokens[who] } : {});

async function adminTokenFor(scope) {
  const user = { name: 'admin', domain: { id: 'default' }, password: KEYSTONE_PASSWORD };
  const response = await fetch(`${keystone.authUrl}/auth/tokens`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ auth: { identity: { methods: ['password'], password: { user } }, scope } }),
  });
  expect(response.status).toBe(201);
  return response.headers.get('x-subject-token');
}

async function revoke(token) {
  const headers = { 'x-auth-token': tokens.admin, 'x-subject-token': token };
  expect((await fetch(`${keystone.authUrl}/auth/tokens`, { method: 'DELETE', headers })).status).toBe(204);
}

beforeAll(async () => {
  keystone = await startKeystone();
  const { roles } = await keystone.request('GET', '/roles?name=admin');
  await keystone.request('PUT', `/domains/default/users/${keystone.users.admin}/roles/${roles[0].id}`);
  tokens = {
    admin: await keystone.token('admin', 'admin'),
    member: await keystone.token('alpha', 'alpha'),
    unscoped: await keystone.token('alpha'),
    system: await adminTokenFor({ system: { all: true } }),
    domain: await adminTokenFor({ domain: { id: 'default' } }),
  };
  const site = newSite({
    DEFAULT: { auth_strategy: undefined },
    keystone_authtoken: {
      auth_section: 'service_user',
      www_authenticate_uri: 'https://keystone.example.org',
      retries: 0,
    },
    service_user: keystone.credentials('cloudkitty'),
  });
  strict = await site.api();
  operations = await operationsOf(strict);
  // The same data behind the laxest policy: every rule is open, so only the gate on reads is left.
  const { allowed } = (await as(strict, 'admin').ok('GET', '/v2/identity')).body;
  const open = allowed.filter((rule) => rule.includes(':')).map((rule) => [rule, '@']);
  site.write({ 'open.json': JSON.stringify(Object.fromEntries(open)) });
  site.configure({
    oslo_policy: { policy_file: 'open.json', enforce_new_defaults: false },
    keystone_authtoken: { token_cache_time: 2 },
  });
  loose = await site.api();
}, START_TIMEOUT_MS);
afterAll(() => keystone?.stop());

describe('a walk over every route', () => {
  async function walk(who) {
    const statuses = {};
    for (const { method, path, name } of operations) {
      const address = path.replace(/\{\w+\}/g, '00000000-0000-4000-8000-000000000000');
      statuses[name] = (await as(strict, who).request(method, address)).status;
    }
    return statuses;
  }

  it.each([
    ['anonymous', 401, PUBLIC],
    ['unscoped', 403, [...PUBLIC, ...FOR_ANY_TOKEN]],
    ['member', 403, [...PUBLIC, ...FOR_ANY_TOKEN, ...FOR_READERS]],
    ['system', 403, PUBLIC],
    ['domain', 403, PUBLIC],
  ])('gives %s a %d for all but what is theirs', async (who, refusal, theirs) => {
    const admitted = Object.entries(await walk(who)).filter(([, status]) => status !== refusal);
    expect(admitted.map(([name]) => name).sort()).toEqual(theirs.toSorted());
    expect(admitted.filter(([, status]) => [401, 403].includes(status) || status >= 500)).toEqual([]);
  });

  it('refuses an administrator nothing', async () => {
    const statuses = Object.entries(await walk('admin'));
    expect(statuses.length).toBeGreaterThan(68);
    expect(statuses.filter(([, status]) => [401, 403, 405].includes(status) || status >= 500)).toEqual([]);
  });
});

describe("another project's charges", () => {
  const push = (points) =>
    as(strict, 'admin').ok('POST', '/v2/dataframes', {
      dataframes: [
        {
          period: { begin: '2026-11-02T00:00:00Z', end: '2026-11-02T01:00:00Z' },
          usage: {
            usage: points.map(([groupby, metadata, price]) => ({
              vol: { unit: 'unit', qty: 3 },
              rating: { price },
              groupby,
              metadata,
            })),
          },
        },
      ],
    });

  // A push changes these for nobody. completeness.spec.ts checks what a member sees of them.
  const ABOUT_RATING = ['/v2/notices', '/v2/completeness'];

  function* attempts() {
    const { alpha, beta } = keystone.projects;
    const pairs = [
      `project_id:${beta}`,
      `project_id:${alpha},project_id:${beta}`,
      'id:theirs',
      'flavor:shared',
      'project_id:',
      "id:x' OR '1'='1",
    ];
    const values = {
      tenant_id: [beta, '', 'None'],
      all_tenants: ['true'],
      filter: pairs,
      filters: pairs,
      groupby: ['project_id', 'tenant_id,res_type', 'id,flavor', 'type,time', 'time-d', 'billing_account'],
      custom_fields: [
        'MAX(price) AS top, COUNT(qty) AS points',
        '(SELECT SUM(price) FROM dataframes) AS rate',
      ],
      sort: ['-rate'],
      offset: ['1'],
      format: ['jsonl', 'focus'],
      service: ['usage'],
      resource_type: ['usage'],
    };
    for (const { method, path, queryNames } of operations) {
      if (method !== 'GET' || !queryNames.includes('begin') || ABOUT_RATING.includes(path)) continue;
      const singles = queryNames.flatMap((name) => (values[name] ?? []).map((value) => ({ [name]: value })));
      const grouped = queryNames.includes('groupby')
        ? singles.map((one) => ({ groupby: 'project_id', ...one }))
        : [];
      for (const query of [{}, ...singles, ...grouped])
        yield [method, `${path}?${new URLSearchParams({ ...WINDOW, ...query })}`];
    }
    for (const path of ['?month=2026-11', '/export?month=2026-11', `/2026-11/${beta}`])
      yield ['GET', `/v2/statements${path}`];
    for (const scope_id of [undefined, [beta]])
      yield [
        'POST',
        '/v2/rates/simulate',
        { ...WINDOW, scope_id, card: 'version: 1\nservices: {usage: [{flat: 2}]}' },
      ];
  }

  async function everythingSeenBy(client) {
    const seen = {};
    for (const [method, path, body] of attempts()) {
      const { status, text } = await client.request(method, path, body);
      seen[`${path} ${JSON.stringify(body) ?? ''}`] = `${status} ${text}`;
    }
    return seen;
  }

  it('change no reply to anyone else, by any filter or grouping, even under an open policy', async () => {
    const { alpha, beta } = keystone.projects;
    await push([[{ project_id: alpha, id: 'mine' }, { flavor: 'shared' }, 1.25]]);
    const clients = [strict, loose].flatMap((api) => [as(api, 'member'), as(api, 'unscoped')]);
    const look = () => Promise.all([as(strict, 'admin'), ...clients].map(everythingSeenBy));
    const [adminBefore, ...before] = await look();
    await push([
      [{ project_id: beta, id: 'theirs' }, { flavor: 'shared', project_id: alpha }, 777],
      [{ project_id: beta, id: 'unpriced' }, {}, 0],
      ...['None', alpha.toUpperCase(), `${alpha} `, undefined].map((project_id) => [
        { project_id, id: 'theirs' },
        {},
        555,
      ]),
    ]);
    const [adminAfter, ...after] = await look();

    expect(after).toEqual(before);
    expect(Object.values(after[0]).join()).toContain('1.25');
    expect(Object.values(after[3]).join()).not.toContain('1.25');
    // The same requests do show the new charges to an administrator, on every one of these routes.
    const pathsOf = (requests) => [...new Set(requests.map((request) => request.split(/[? ]/)[0]))];
    const requests = Object.keys(adminAfter);
    expect(pathsOf(requests.filter((request) => adminAfter[request] !== adminBefore[request]))).toEqual(
      pathsOf(requests),
    );
  });
});

describe('a token', () => {
  const statusOf = async (api, token) =>
    (await api.withHeaders({ 'x-auth-token': token }).request('GET', '/v1/info/config')).status;

  it.each(['nonsense', 'é', 'g'.repeat(9000)])('that is not one (%#) gets the challenge', async (token) => {
    const { status, headers } = await strict
      .withHeaders({ 'x-auth-token': token })
      .request('GET', '/v2/summary');
    expect([status, headers.get('www-authenticate')]).toEqual([
      401,
      'Keystone uri="https://keystone.example.org"',
    ]);
  });

  it('names its user in the audit fields', async () => {
    await as(strict, 'admin').priceFlat({ usage: '1' });
    const { mappings } = (await as(strict, 'admin').ok('GET', `${HASHMAP}/mappings`)).body;
    expect(mappings).toMatchObject([{ created_by: keystone.users.admin }]);
  });

  it('is given for the right password only', async () => {
    const logIn = (password) =>
      strict.request('POST', '/auth/tokens', { username: 'beta', password, project: 'beta' });
    const { status, body } = await logIn(KEYSTONE_PASSWORD);
    const identity = await strict.withHeaders({ 'x-auth-token': body.token }).ok('GET', '/v2/identity');
    expect([status, identity.body.project_id]).toEqual([201, keystone.projects.beta]);
    expect((await logIn('wrong-password')).status).toBe(401);
    expect(strict.process.stderr).not.toMatch(/wrong-password|gAAAA/);
  });

  it('that is revoked works no longer than token_cache_time', async () => {
    const token = await keystone.token('beta', 'beta');
    expect([await statusOf(strict, token), await statusOf(loose, token)]).toEqual([200, 200]);
    await revoke(token);
    await eventually(async () => (await statusOf(loose, token)) === 401);
    expect(await statusOf(strict, token)).toBe(200);
  });

  it('that is not cached gets 503 while Keystone is down, and works once it is back', async () => {
    const [known, fresh] = [await keystone.token('alpha', 'alpha'), await keystone.token('beta', 'beta')];
    expect(await statusOf(strict, known)).toBe(200);
    await keystone.kill();
    expect([await statusOf(strict, known), await statusOf(strict, fresh)]).toEqual([200, 503]);
    expect((await strict.request('POST', '/auth/tokens', { username: 'a', password: 'b' })).status).toBe(503);
    await keystone.restart();
    expect(await statusOf(strict, fresh)).toBe(200);
  });
});

it('lets an application credential do what its access rules allow, and nothing else', async () => {
  const post = (path, body, headers = {}) =>
    fetch(keystone.authUrl + path, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify(body),
    });
  const access_rules = [
    { service: 'rating', method: 'GET', path: '/v2/summary' },
    { service: 'rating', method: 'GET', path: '/v1/info/**' },
    { service: 'compute', method: 'GET', path: '/**' },
  ];
  const created = await post(
    `/users/${keystone.users.alpha}/application_credentials`,
    { application_credential: { name: 'summaries', access_rules } },
    { 'x-auth-token': await keystone.token('alpha', 'alpha') },
  );
  const { id, secret } = (await created.json()).application_credential;
  const identity = { methods: ['application_credential'], application_credential: { id, secret } };
  const login = await post('/auth/tokens', { auth: { identity } });
  const api = strict.withHeaders({ 'x-auth-token': login.headers.get('x-subject-token') });
  const statuses = [];
  for (const path of ['/v2/summary?limit=1', '/v1/info/metrics', '/v1/report/total', '/v2/identity'])
    statuses.push((await api.request('GET', path)).status);
  expect(statuses).toEqual([200, 200, 401, 401]);
});
