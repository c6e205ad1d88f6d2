import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Decimal } from '@margay/sdk';
import { Ajv2020 } from 'ajv/dist/2020';
import { parse as parseCsv } from 'csv-parse/sync';
import { parse as parseYaml } from 'yaml';
import type { ApiClient, Json } from '../support/api-client';
import { operationsOf } from '../support/clients/operations';
import { hourFrame, JANUARY, point } from '../support/data/pushed-bill';
import { testSites } from '../support/margay';

const FILE = `version: 1
plans:
  default:
    prices: [{type: egress, tiers: [{up_to: 100, price: 0}, {price: 0.09}]}]
    limits: [{type: usage, each: id, at_most: 30}]
    fees: [{name: Support, amount: 25}]
    adjustments: [{name: Academic, percent: -20, types: [usage]}]
    taxes: [{name: VAT, percent: 8.1}]
accounts:
  physics:
    name: "=Физика, Zürich"
    scopes: [a, b]
    credits: [{id: welcome, amount: 10}]
`;

const site = testSites()(
  { DEFAULT: { auth_strategy: 'token' }, billing: { currency: 'CHF' } },
  { 'billing.yml': FILE },
);
const callers: Record<string, ApiClient> = {};
let admin: ApiClient;

const json = async (...words: string[]) => JSON.parse((await site.ok([...words, '--json'])).stdout);
const rowsOf = (text: string) => parseCsv<Json>(text, { columns: true });
const sumOf = (rows: Json[], column: string) => Decimal.sum(...rows.map((row) => row[column])).toFixed();

beforeAll(async () => {
  const api = await site.api();
  const grants = {
    admin: '--role admin',
    finance: '--finance',
    payer: '--account physics',
    memberOfA: '--role member --project a',
    memberOfC: '--role member --project c',
    nobody: '--role visitor',
    namesake: '--role finance --role reader --project physics',
  };
  for (const [user, grant] of Object.entries(grants))
    callers[user] = api.withHeaders({
      'x-auth-token': (await json('token', 'create', user, ...grant.split(' '))).token,
    });
  ({ admin } = callers);
  const usage = ['a', 'b', 'c'].map((project_id) => point('1', '40', { project_id, id: 'vm' }));
  const egress = ['a', 'b'].map((project_id) => point('100', '0', { project_id }));
  await admin.ok('POST', '/v2/dataframes', { dataframes: [hourFrame(0, { usage, egress })] });
});

it('plans and applies a billing file, which fits its schema, and keeps its history', async () => {
  const { accounts } = await json(
    'billing',
    'plan',
    'billing.yml',
    '--from',
    '2024-01',
    '--month',
    '2024-01',
  );
  expect(accounts.map(({ account, before, after }) => [account, before, after])).toEqual([
    ['a', 40, null],
    ['b', 40, null],
    ['c', 40, 52.97],
    ['physics', null, 77.83],
  ]);
  await admin.ok('POST', '/v2/billing/apply', { file: FILE, from: '2024-01' });
  const exported = (await site.ok(['billing', 'export'])).stdout;
  expect((await admin.ok('POST', '/v2/billing/plan', { file: exported })).body.changes).toEqual([]);
  const fits = new Ajv2020({ strict: false }).compile((await admin.ok('GET', '/v2/billing/schema')).body);
  expect([FILE, exported, `${FILE}    plam: x`].map((text) => fits(parseYaml(text)))).toEqual([
    true,
    true,
    false,
  ]);
  expect((await admin.ok('GET', '/v2/billing/history')).body.results).toMatchObject([
    { revision: 1, created_by: 'admin' },
  ]);

  site.write({ 'bad.yml': `${FILE}    plan: gold\n` });
  expect(await site.run(['billing', 'apply', 'bad.yml'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('bad.yml:14: '),
  });
});

it("gives each usage line a query that sums that line's charges", async () => {
  await admin.ok('PUT', '/v2/scope/descriptions/a', { name: 'Alpha' });
  const statement = (await admin.ok('GET', '/v2/statements/2024-01/physics')).body;
  expect(await json('statement', 'show', 'physics', '--month', '2024-01')).toEqual(statement);
  const [rated, , , priced] = statement.lines;
  expect([rated.description, priced.explanation]).toEqual(['Alpha: usage', '100 x 0.09; 200 GiB in all.']);
  const sums = async ({ query }: Json) =>
    (await admin.ok('GET', `${query}&response_format=object`)).body.results;
  expect([await sums(rated), await sums(priced)]).toMatchObject([[{ rate: rated.amount }], [{ qty: 200 }]]);
});

it('closes a month, and exits with 1 while an account has to wait', async () => {
  expect(await json('statement', 'close', '--month', '2024-01', '--account', 'physics')).toMatchObject({
    closed: [{ number: '000001', total: 77.83 }],
  });
  expect((await admin.ok('POST', '/v2/statements/close', { month: '2024-01' })).body).toMatchObject({
    closed: [{ account: 'c' }],
    already_closed: 1,
  });
  expect(await site.run(['statement', 'close', '--month', '2024-03'])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('physics cannot close: 2024-02 must close first.'),
  });
});

it.each([
  ['month=2024-01&offset=1', 2, ['physics']],
  ['month=2024-01&search=ZÜRICH', 1, ['physics']],
  ['month=2024-01&search=000002', 1, ['c']],
  ['month=2024-01&status=draft', 0, []],
  ['month=2024-02&complete=true&search=физика', 1, ['physics']],
  ['month=2024-03&complete=true', 0, []],
  ['month=2024-03&complete=false', 1, ['physics']],
])('lists the statements with %s', async (query, total, accounts) => {
  const { body } = await admin.ok('GET', `/v2/statements?${query}`);
  expect([body.total, body.results.map(({ account }: Json) => account)]).toEqual([total, accounts]);
});

it('groups a summary by the account that each scope had in each month', async () => {
  const pushed = hourFrame(24 * 100, {
    usage: ['a', 'c'].map((project_id) => point('1', '1', { project_id })),
  });
  await admin.ok('POST', '/v2/dataframes', { dataframes: [pushed] });
  await admin.ok('PUT', '/v2/accounts/late', { scopes: ['c'], effective: '2024-04' });
  const rows = async (api: ApiClient, query: string) =>
    (
      await api.ok('GET', `/v2/summary?begin=2024-01-01&end=2025-01-01&filter=type:usage&${query}`)
    ).body.results.map((row: Json[]) => row.slice(2).join(' '));
  expect(await rows(admin, 'groupby=account')).toEqual(['1 40 c', '1 1 late', '3 81 physics']);
  expect(
    await rows(admin, 'groupby=type,billing_account&custom_fields=MIN(price),MAX(price)&limit=1&offset=2'),
  ).toEqual(['1 40 usage physics']);
  expect(await rows(callers.memberOfA, 'groupby=billing_account')).toEqual(['2 41 physics']);
  await admin.ok('DELETE', '/v2/accounts/late?effective=2024-04');
});

it.each([
  ['finance', ['c', 'physics'], 120],
  ['payer', ['physics'], undefined],
  ['memberOfA', [], 40],
  ['memberOfC', ['c'], 40],
  ['namesake', [], undefined],
])('shows %s the statements of %j, and lets them change nothing', async (user, visible, charges) => {
  const api = callers[user];
  const accounts = async (path: string) =>
    (await api.ok('GET', path)).body.results.map((row: Json) => row.account);
  expect(await accounts('/v2/statements?month=2024-01')).toEqual(visible);
  expect([
    ...new Set(
      rowsOf((await api.ok('GET', '/v2/statements/export?month=2024-01')).text).map((row) => row.account),
    ),
  ]).toEqual(visible);
  const { totals } = (await api.ok('GET', '/v2/statements/totals?month=2024-01')).body;
  expect(totals[0]?.total).toBe({ 'c,physics': 130.8, physics: 77.83, c: 52.97 }[visible.join()]);
  const may = visible.includes('physics');
  expect((await accounts('/v2/accounts/physics/statements')).length).toBe(Number(may));
  expect((await accounts('/v2/accounts')).length).toBe(Number(may));
  for (const month of ['2024-01', '2024-02'])
    expect((await api.request('GET', `/v2/statements/${month}/physics`)).status).toBe(may ? 200 : 403);
  expect(
    (await api.request('GET', `/v2/summary?${JANUARY}&response_format=object`)).body.results?.[0]?.rate,
  ).toBe(charges);

  const { paths } = (await api.ok('GET', '/openapi.json')).body;
  const { allowed } = (await api.ok('GET', '/v2/identity')).body;
  const writes = Object.values<Json>(paths).flatMap(({ get: _, ...others }) =>
    Object.values<Json>(others).map((operation) => operation['x-policy-rule']?.name),
  );
  const storingNothing = ['billing:plan', 'explain:quote', 'rating:quote'];
  expect(writes).toContain('statements:close');
  expect(writes.filter((rule) => allowed.includes(rule) && !storingNothing.includes(rule))).toEqual([]);
});

describe('a walk over every route', () => {
  /** The routes that let the user in, although they refuse a token with no role. */
  async function admittedTo(user: string): Promise<string[]> {
    const admitted = [];
    for (const { method, path, name } of await operationsOf(admin)) {
      const address = path.replace(/\{\w+\}/g, 'nothing');
      const [own, others] = await Promise.all(
        [user, 'nobody'].map((who) => callers[who].request(method, address)),
      );
      if (own.status !== 403 && others.status === 403) admitted.push(name);
    }
    return admitted;
  }

  it('lets finance read, and try a billing file', async () => {
    const admitted = await admittedTo('finance');
    expect(admitted).toEqual(expect.arrayContaining(['GET /v2/costs', 'GET /v2/notices', 'GET /v2/events']));
    expect(admitted.filter((name) => !name.startsWith('GET '))).toEqual(['POST /v2/billing/plan']);
  });

  it("lets an account's token read of accounts alone", async () => {
    const admitted = await admittedTo('payer');
    expect(admitted).toContain('GET /v2/statements');
    expect(admitted.filter((name) => !/^GET \/v2\/(statements|accounts|budgets)/.test(name))).toEqual([]);
  });
});

it('changes accounts and credits one by one, but not for a closed month', async () => {
  const credit = '/v2/accounts/physics/credits/goodwill';
  expect((await admin.request('PUT', credit, { amount: 5, effective: '2024-01' })).status).toBe(409);
  await admin.ok('PUT', credit, { amount: 5, effective: '2024-02' });
  await admin.ok('PUT', '/v2/accounts/physics', {
    name: 'Physics',
    scopes: ['a', 'b'],
    effective: '2024-02',
  });
  const february = async () => (await admin.ok('GET', '/v2/statements/2024-02/physics')).body;
  expect(await february()).toMatchObject({ name: 'Physics', subtotal: 20 });
  await admin.ok('DELETE', `${credit}?effective=2024-02`);
  expect(await february()).toMatchObject({ subtotal: 25 });
  expect((await admin.request('PUT', '/v2/accounts/rival', { scopes: ['a'] })).body.message).toContain(
    'already in account',
  );
  await admin.ok('PUT', '/v2/accounts/a%2Fb', {});
  expect((await admin.ok('GET', '/v2/accounts/a%2Fb')).body.members).toEqual(['a/b']);
  await admin.ok('DELETE', '/v2/accounts/a%2Fb');
  expect((await admin.request('GET', '/v2/accounts/a%2Fb')).status).toBe(404);
});

it('exports CSV and FOCUS that add up to the statements', async () => {
  await admin.ok('POST', '/v2/dataframes', {
    dataframes: [hourFrame(5, { egress: [point('100', '0', { project_id: 'a' })] })],
  });
  await admin.ok('POST', '/v2/statements/close', { month: '2024-02' });
  const kinds = new Set<string>();
  for (const month of ['2024-01', '2024-02']) {
    const { results } = (await admin.ok('GET', `/v2/statements?month=${month}`)).exact;
    const { totals } = (await admin.ok('GET', `/v2/statements/totals?month=${month}`)).exact;
    const focus = rowsOf((await admin.ok('GET', `/v2/statements/export?month=${month}&format=focus`)).text);
    for (const { number, total } of results)
      expect(
        sumOf(
          focus.filter((row) => row.InvoiceId === number),
          'BilledCost',
        ),
      ).toBe(total);
    for (const row of focus) kinds.add(`${row.ChargeCategory} ${row.ChargeClass}`.trim());
    const csv = rowsOf((await site.ok(['statement', 'export', '--month', month])).stdout);
    expect(sumOf(csv, 'amount')).toBe(totals[0].total);
  }
  expect([...kinds].sort()).toEqual([
    'Adjustment',
    'Adjustment Correction',
    'Credit',
    'Purchase',
    'Tax',
    'Usage',
  ]);
  expect(rowsOf((await admin.ok('GET', '/v2/statements/2024-01/physics?format=csv')).text)[0].name).toBe(
    "'=Физика, Zürich",
  );
  expect(rowsOf((await admin.ok('GET', '/v2/statements/export?month=2024-03&format=focus')).text)).toEqual(
    [],
  );
});

it('gives the same PDF by route and by command', async () => {
  await site.ok(['statement', 'export', '--month', '2024-01', '--format', 'pdf', '--output', 'out']);
  expect(readdirSync(join(site.folder, 'out'))).toEqual([
    'statement-2024-01-c.pdf',
    'statement-2024-01-physics.pdf',
  ]);
  const response = await fetch(`${admin.url}/v2/statements/2024-01/physics?format=pdf`, {
    headers: admin.headers,
  });
  const served = Buffer.from(await response.arrayBuffer());
  expect([response.headers.get('content-type'), served.toString('latin1', 0, 5)]).toEqual([
    'application/pdf',
    '%PDF-',
  ]);
  expect(served.equals(readFileSync(join(site.folder, 'out/statement-2024-01-physics.pdf')))).toBe(true);
});

it("sets a scope's name and attributes, and shows a member only their own", async () => {
  await site.ok(['scope', 'describe', 'a', '--attribute', 'tags=x', '--attribute', 'tags=y=z']);
  const seen = async (user: string) => (await callers[user].ok('GET', '/v2/scope/descriptions')).body.results;
  expect([await seen('memberOfA'), await seen('memberOfC')]).toMatchObject([
    [{ name: 'Alpha', attributes: { tags: ['x', 'y=z'] } }],
    [],
  ]);
});
