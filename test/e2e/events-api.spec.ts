import type { ApiClient } from '../support/api-client';
import { hourFrame, point } from '../support/data/pushed-bill';
import { eventually, testSites } from '../support/margay';
import { startMailServer, startReceiver, type MailServer, type Receiver } from '../support/servers/receivers';
import { eventSuite } from '../support/suites/events';

const newSite = testSites();

describe('on SQLite', () => eventSuite(async () => newSite()));

describe('routes and commands', () => {
  const FILE = `version: 1
accounts:
  physics:
    scopes: [a, b]
    budgets: [{id: all, amount: 100}, {id: only/a, amount: 30, scopes: [a]}]
  c:
    budgets: [{id: grant, amount: 1000, from: 2024-01, until: 2024-12}]
    credits: [{id: gift, amount: 10, until: 2024-01}]
`;
  const site = newSite({ DEFAULT: { auth_strategy: 'token' } });
  const callers: Record<string, ApiClient> = {};
  let [receiver, mailServer] = [] as unknown as [Receiver, MailServer];
  const json = async (...words: string[]) => JSON.parse((await site.ok([...words, '--json'])).stdout);

  beforeAll(async () => {
    [receiver, mailServer] = [await startReceiver(), await startMailServer()];
    const api = await site.configure({ notify: { ...receiver.conf, ...mailServer.conf } }).api();
    const grants = { admin: '--role admin', finance: '--finance', memberOfA: '--role member --project a' };
    for (const [user, grant] of Object.entries(grants))
      callers[user] = api.withHeaders({
        'x-auth-token': (await json('token', 'create', user, ...grant.split(' '))).token,
      });
    const usage = ['a', 'b', 'c'].map((project_id) => point('1', '40', { project_id, id: 'vm' }));
    await callers.admin.ok('POST', '/v2/dataframes', { dataframes: [hourFrame(0, { usage })] });
    await callers.admin.ok('POST', '/v2/billing/apply', { file: FILE, from: '2024-01' });
  });
  afterAll(() => (receiver.stop(), mailServer.stop()));

  it('show each caller the budgets that count only what they may read', async () => {
    const list = async (user: string, query = '') => {
      const { total, results } = (await callers[user].ok('GET', `/v2/budgets?month=2024-01${query}`)).body;
      return [total, ...results.map(({ id, spent, state }) => `${id} ${spent} ${state}`)];
    };
    expect(await list('finance')).toEqual([3, 'grant 40 within', 'all 80 within', 'only/a 40 exceeded']);
    expect(await list('admin', '&offset=1&limit=1')).toEqual([3, 'all 80 within']);
    expect(await list('memberOfA')).toEqual([1, 'only/a 40 exceeded']);
    const get = (path: string) => callers.memberOfA.request('GET', `/v2/budgets/${path}?month=2024-01`);
    expect((await get('physics/only%2Fa')).body.burn_down.at(-1)).toMatchObject({
      spent: 40,
      remaining: -10,
    });
    for (const path of ['physics/all', 'c/grant', 'c/none']) expect((await get(path)).status).toBe(404);

    expect(await json('budget', 'list', '--month', '2024-01', '--account', 'c')).toMatchObject([
      { id: 'grant', kind: 'span', spent: 40 },
    ]);
    expect((await site.ok(['budget', 'list', '--month', '2024-01'])).stdout).toMatch(
      /physics +only\/a +2024-01 +30\.00 +40\.00 +133\.3 +USD +exceeded/,
    );
  });

  it('list events, send them again, and send a test', async () => {
    const { admin, finance, memberOfA } = callers;
    receiver.answer = () => 500;
    await site.rate('2024-01-20T00:00:00Z');
    const { results } = (await finance.ok('GET', '/v2/events?state=pending')).body;
    expect(results.map(({ type, account }) => `${type} ${account}`)).toEqual([
      'credit.low c',
      'budget.crossed physics',
    ]);
    expect((await site.ok(['event', 'list'])).stdout).toMatch(
      /webhook: pending, attempts: 1, next at .* HTTP 500/,
    );
    expect((await site.run(['event', 'retry', '1'])).code).toBe(1);
    expect((await admin.ok('GET', '/metrics')).text).toContain(
      'margay_undelivered_events{state="pending"} 2',
    );

    receiver.answer = () => 204;
    expect((await admin.ok('POST', '/v2/events/1/retry')).body.deliveries).toMatchObject([
      { state: 'delivered' },
    ]);
    expect((await admin.ok('POST', '/v2/events/retry')).body).toEqual({ queued: 1 });
    expect(await json('event', 'retry', '--all')).toEqual({ queued: 1, pending: 0, failed: 0 });
    expect((await site.ok(['event', 'test', '--to', 'me@example.org'])).stdout).toContain(
      'mail to me@example.org: delivered',
    );
    expect((await admin.ok('POST', '/v2/events/test')).body.deliveries).toMatchObject([
      { state: 'delivered' },
    ]);

    const readdressed = await json('event', 'retry', '2', '--to', 'new@example.org');
    expect(readdressed.deliveries[1]).toMatchObject({ recipient: 'new@example.org', state: 'delivered' });

    const refused = [
      await admin.request('POST', '/v2/events/test', { to: 'a@example.org\r\nBcc: b@example.org' }),
      await admin.request('GET', '/v2/events/99'),
      await admin.request('POST', '/v2/events/1/retry'),
      await memberOfA.request('GET', '/v2/events'),
      await memberOfA.request('GET', '/v2/events/1'),
      await finance.request('POST', '/v2/events/test'),
      await finance.request('POST', '/v2/events/1/retry'),
    ];
    expect(refused.map(({ status }) => status)).toEqual([400, 404, 409, 403, 403, 403, 403]);
  });

  it('keep the gauges from those without a token, unless the site allows them', async () => {
    const open = await site.configure({ notify: { public_budget_metrics: true } }).api('serve');
    await eventually(async () =>
      expect((await open.ok('GET', '/metrics')).text.match(/^margay_budget.*budget="all".*/gm)).toEqual([
        'margay_budget_amount{account="physics",budget="all"} 100',
        'margay_budget_spent{account="physics",budget="all"} 0',
      ]),
    );
    expect((await callers.admin.ok('GET', '/metrics')).text).not.toContain('physics');
  });
});

it('rates on while the receiver is silent', async () => {
  const receiver = await startReceiver();
  receiver.answer = () => 'silence';
  const site = newSite(
    {
      notify: { ...receiver.conf, timeout: 600 },
      collect: { period: 1, wait_periods: 1, first_period: new Date().toISOString().slice(0, 19) },
    },
    { 'billing.yml': 'version: 1\naccounts: {a: {}}' },
  ).configure({ fetcher: { backend: 'source' }, fetcher_source: { sources: 'a' } });
  await site.ok(['billing', 'apply', 'billing.yml', '--from', '2024-01']);
  await site.ok(['statement', 'close', '--month', '2024-01']);
  const api = await site.api('serve');
  try {
    await eventually(() => receiver.posts.length > 0);
    const silentSince = Date.now();
    await eventually(
      async () => Date.parse((await api.ok('GET', '/v2/scope')).body.results[0].state) > silentSince,
    );
    expect((await api.ok('GET', '/v2/events/1')).body.deliveries).toMatchObject([
      { attempts: 1, error: null },
    ]);
  } finally {
    await api.process.stop();
    receiver.stop();
  }
});

it("mails a statement with its PDF, and no name's line break adds a header", async () => {
  const { conf, mails, stop } = await startMailServer();
  const name = JSON.stringify('Физика\r\nBcc: x@example.org\r\n\r\n.\r\nRCPT TO:<y@example.org>');
  const file = `version: 1\nplans: {default: {minimum: 12.5}}\naccounts: {a: {name: ${name}, email: pay@example.org}, b: {}}`;
  const site = newSite({ notify: conf, billing: { issuer: 'Büro "Nord", AG' } }, { 'billing.yml': file });
  try {
    await site.ok(['billing', 'apply', 'billing.yml', '--from', '2024-01']);
    await site.ok(['statement', 'close', '--month', '2024-01']);
    await site.rate('2024-02-01');
  } finally {
    await stop();
  }
  expect(mails).toMatchObject([
    {
      recipients: ['pay@example.org'],
      subject: 'Statement 000001 for 2024-01, 12.50 USD: Физика Bcc: x@example.org . RCPT TO:<y@example.org>',
      from: { value: [{ name: 'Büro "Nord", AG', address: 'billing@example.org' }] },
      messageId: expect.stringMatching(/^<evt_\w{32}@example\.org>$/),
      text: expect.stringContaining('The total is 12.50 USD, due on'),
      attachments: [{ filename: 'statement-2024-01-a.pdf', contentType: 'application/pdf' }],
    },
  ]);
  const headers = mails[0].headerLines.map(({ key }) => key);
  expect(headers.sort().join()).toBe(
    'auto-submitted,content-type,date,from,message-id,mime-version,subject,to',
  );
  expect(mails[0].attachments[0].content.toString('latin1')).toMatch(/^%PDF-.*%%EOF\s*$/s);
});
