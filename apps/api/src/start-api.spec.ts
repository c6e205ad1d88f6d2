import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { defineRoute, field } from '@margay/sdk';
import { loadTestSite, startTestApi } from '../../../test/support/in-process/api-in-process';
import { scratchFolders, writeFiles } from '../../../test/support/scratch';
import { checkApi } from './check-api';
import { ApiSettings } from './settings';

const folder = scratchFolders();
const running = [];
async function start(setup, place = folder()) {
  running.push(await startTestApi(place, setup));
  return running.at(-1);
}
afterAll(() => Promise.all(running.map((api) => api.close())));

describe('the start', () => {
  const route = { method: 'GET', path: '/v2/mine', summary: 'Test', policy: 'test:open', handle: () => ({}) };

  it.each([
    [{ policy: undefined }, 'GET /v2/mine names no policy rule'],
    [{ policy: 'mine:get' }, "names the policy rule 'mine:get', which is not among"],
    [{ path: '/healthcheck' }, 'must begin with /v1/ or /v2/'],
    [{ path: '/v2/mine/:id' }, 'has no input field for :id'],
    [{ path: '/v2/summary' }, 'is declared twice'],
  ])('refuses the route %j', async (change, reason) => {
    await expect(start({ routes: [{ ...route, ...change }] })).rejects.toThrow(reason);
  });

  it("refuses a plugin that would loosen another's rule", async () => {
    const policies = [{ name: 'context_is_admin', default: '@', description: 'Everyone.' }];
    await expect(start({ policies })).rejects.toThrow('already has another default');
  });

  it('names the option to change when the port is taken', async () => {
    const { port } = new URL((await start({})).url);
    await expect(start({ config: `[api]\nport = ${port}` })).rejects.toThrow('Change [api] host_ip or port');
  });

  it('does not fall open when no strategy is named', async () => {
    const site = await loadTestSite(folder(), { config: '[DEFAULT]\nauth_strategy =' });
    expect(() => checkApi(site)).toThrow('[keystone_authtoken]: set auth_url, username, password');
  });

  it.each([
    ['noauth', '127.0.0.1'],
    ['token', '0.0.0.0'],
  ])('has %s listen on %s by default', async (strategy, address) => {
    const site = await loadTestSite(folder(), {
      config: `[DEFAULT]\nauth_strategy = ${strategy}\n[api]\nhost_ip =`,
    });
    expect(new ApiSettings(site).listenHost).toBe(address);
  });

  it('checks the policy without starting', async () => {
    const check = async (files, config = '') => checkApi(await loadTestSite(folder(), { files, config }));
    expect(await check({ 'policy.yaml': '# only comments\n' })).toEqual([]);
    expect(await check({}, '[oslo_policy]\npolicy_file = lost.yaml')).toEqual([
      expect.stringContaining('there is no lost.yaml'),
    ]);
    await expect(check({ 'policy.json': '{"rating:quote": "role:a or"}' })).rejects.toThrow(
      /policy\.json: rule 'rating:quote' ends where/,
    );
    await expect(check({ 'policy.yaml': '- a list' })).rejects.toThrow('must map rule names to rules');
  });
});

describe('a noauth server', () => {
  const place = folder();
  let api;
  beforeAll(async () => {
    const config = `[api]
allowed_hosts = rating.example.org
[cors]
allowed_origin = https://dashboard.example.org/
[healthcheck]
disable_by_file_path = drain`;
    api = await start({ config }, place);
  });
  const SERVICES = '/v1/rating/module_config/hashmap/services';

  it.each([
    [{ origin: 'https://other.example' }, 403],
    [{ origin: 'null' }, 403],
    [{ origin: 'http://127.0.0.1:1' }, 403],
    [{ host: 'other.example', origin: 'http://other.example' }, 403],
    [{ host: 'localhost.other.example', 'x-forwarded-host': 'localhost' }, 403],
    [{ 'sec-fetch-site': 'cross-site' }, 403],
    [{ 'content-type': 'text/plain' }, 415],
    [{ 'content-type': 'text/plain; application/json' }, 415],
    [{ 'content-type': 'application/x-www-form-urlencoded' }, 415],
    [{ 'content-type': undefined }, 415],
  ])('is not driven by a page that sends %j', async (headers, status) => {
    expect(await api.send('POST', SERVICES, { headers, body: { name: 'planted' } })).toMatchObject({
      status,
    });
    expect((await api.send('GET', SERVICES)).json).toEqual({ services: [] });
  });

  it.each([
    { host: 'localhost:9', origin: 'http://localhost:9' },
    { host: '[::1]:8889' },
    { host: 'Rating.example.org' },
    { origin: 'https://dashboard.example.org', 'sec-fetch-site': 'cross-site' },
  ])('serves %j', async (headers) => {
    expect(await api.send('GET', SERVICES, { headers })).toMatchObject({ status: 200 });
  });

  it('makes everyone an administrator of the project that they name', async () => {
    const { json } = await api.send('GET', '/v2/identity', { headers: { 'x-tenant-id': 'alpha' } });
    expect(json).toMatchObject({ user_id: 'unknown', project_id: 'alpha', is_admin: true });
  });

  it('answers the preflight of a configured origin only', async () => {
    const ask = async (origin) =>
      (await api.send('OPTIONS', SERVICES, { headers: { origin, 'access-control-request-method': 'PUT' } }))
        .headers;
    expect(await ask('https://dashboard.example.org')).toMatchObject({
      'access-control-allow-origin': 'https://dashboard.example.org',
      'access-control-allow-methods': 'GET, PUT, POST, DELETE, PATCH',
      'access-control-allow-headers': expect.stringContaining('X-Auth-Token'),
    });
    expect(await ask('https://other.example')).not.toHaveProperty('access-control-allow-origin');
  });

  it('ignores proxy headers unless told to read them', async () => {
    expect((await api.send('GET', '/', { headers: { 'x-forwarded-host': 'other.example' } })).json).toEqual({
      versions: [
        { id: 'v1', links: [{ href: `${api.url}/v1`, rel: 'self' }], status: 'CURRENT' },
        { id: 'v2', links: [{ href: `${api.url}/v2`, rel: 'self' }], status: 'EXPERIMENTAL' },
      ],
    });
  });

  it('tells a load balancer of its health', async () => {
    expect(await api.send('GET', '/healthcheck?probe=1')).toMatchObject({ status: 200, text: 'OK' });
    expect(await api.send('HEAD', '/healthcheck')).toMatchObject({ status: 204 });
    expect((await api.send('GET', '/healthcheck', { headers: { accept: 'application/json' } })).json).toEqual(
      { detailed: false, reasons: ['OK'] },
    );
    writeFiles(place, { drain: '' });
    expect(await api.send('GET', '/healthcheck')).toMatchObject({ status: 503, text: 'DISABLED BY FILE' });
  });
});

describe('a server with tokens, behind a proxy', () => {
  const place = folder();
  let api, admin, member;
  beforeAll(async () => {
    const upload = defineRoute({
      method: 'POST',
      path: '/v2/upload',
      summary: 'Test',
      policy: 'test:open',
      input: { text: field.text() },
      handle: () => undefined,
    });
    const config = '[DEFAULT]\nauth_strategy = token\n[oslo_middleware]\nenable_proxy_headers_parsing = true';
    api = await start({ config, routes: [upload] }, place);
    admin = await api.tokenFor({ user: 'root', roles: ['admin'] });
    member = await api.tokenFor({ roles: ['member'], projectId: 'alpha' });
  });
  const status = async (headers, path = '/v2/rating/modules') =>
    (await api.send('GET', path, { headers })).status;

  it.each([
    [
      {
        'x-forwarded-proto': 'https',
        'x-forwarded-host': 'cloud.example, inner',
        'x-forwarded-prefix': '/rating/',
      },
      'https://cloud.example/rating/v1',
    ],
    [
      { forwarded: 'for=192.0.2.1;proto=https;host="cloud.example:8443", host=inner' },
      'https://cloud.example:8443/v1',
    ],
  ])('builds links from %j', async (headers, href) => {
    expect((await api.send('GET', '/', { headers })).json.versions[0].links[0].href).toBe(href);
  });

  it.each([{ 'x-forwarded-proto': 'javascript' }, { 'x-forwarded-host': 'a b' }, { host: 'a:99999' }])(
    'refuses %j',
    async (headers) => {
      expect(await status(headers, '/')).toBe(400);
    },
  );

  it('takes a token in either header, and nothing in its place', async () => {
    const expired = await api.tokenFor({ roles: ['admin'], expiresAt: 1 });
    expect([await status(admin), await status({ authorization: `Bearer ${admin['x-auth-token']}` })]).toEqual(
      [200, 200],
    );
    for (const headers of [
      {},
      expired,
      { 'x-auth-token': 'margay_wrong' },
      { 'x-roles': 'admin', 'x-identity-status': 'Confirmed' },
    ]) {
      expect(await api.send('GET', '/v2/rating/modules', { headers })).toMatchObject({
        status: 401,
        headers: { 'www-authenticate': 'Bearer realm="Margay"' },
        json: { error: { code: 401, title: 'Unauthorized' } },
      });
    }
    expect(api.log.join()).not.toContain(admin['x-auth-token']);
  });

  it("believes no header about a caller's project or roles", async () => {
    const headers = { ...member, 'x-project-id': 'beta', 'x-roles': 'admin' };
    const { json } = await api.send('GET', '/v2/identity', { headers });
    expect(json).toMatchObject({ project_id: 'alpha', roles: ['member', 'reader'], is_admin: false });
    expect(json.allowed).toContain('summary:get_summary');
    expect(json.allowed).not.toContain('scope:get_state');
  });

  it("words a denial in each version's way", async () => {
    const denial = async (path) => (await api.send('GET', path, { headers: member })).json;
    expect(await denial('/v1/rating/modules')).toMatchObject({
      faultstring: "Policy doesn't allow rating:list_modules to be performed.",
    });
    expect(await denial('/v2/rating/modules')).toEqual({
      message: 'You are not authorized to perform this action',
    });
  });

  it('lets only an administrator send a large body', async () => {
    const upload = async (headers) =>
      (await api.send('POST', '/v2/upload', { headers, body: { text: 'x'.repeat(5 * 2 ** 20) } })).status;
    expect([await upload(admin), await upload(member), await upload({})]).toEqual([204, 413, 401]);
  });

  it('refuses too many values and too long an address', async () => {
    const body = `{"text":[${'0,'.repeat(5_000_000)}0]}`;
    expect(await api.send('POST', '/v2/upload', { headers: admin, body })).toMatchObject({
      status: 413,
      json: { message: 'The body holds more than the limit of 5000000 values' },
    });
    expect(await status(admin, `/v2/summary?filter=id:${'x'.repeat(60_000)}`)).toBe(200);
    expect(await status(admin, `/v2/summary?filter=id:${'x'.repeat(66_000)}`)).toBe(431);
  });

  it('follows the policy files, and keeps the last good policy', async () => {
    writeFiles(place, {
      'policy.yaml': '"v2_rating:list_modules": "!"',
      'policy.d/site.yaml': '"v2_rating:list_modules": "role:member and not role:admin"',
    });
    while ((await status(member)) !== 200);
    expect(await status(admin)).toBe(403);
    writeFiles(place, { 'policy.d/site.yaml': '"v2_rating:list_modules": "(role:admin"' });
    while (!api.log.join().includes('the previous policy stays in force'))
      expect(await status(member)).toBe(200);
    for (const name of ['policy.yaml', 'policy.d']) rmSync(join(place, name), { recursive: true });
    while ((await status(admin)) !== 200);
  });
});
