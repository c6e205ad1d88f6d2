import { join } from 'node:path';
import { formatTime, parseTime } from '@margay/sdk';
import type { Json } from '../support/api-client';
import { eventually, testSites, type TestSite } from '../support/margay';

const makeSite = testSites();
const DAY = ['--begin', '2026-11-02', '--end', '2026-11-03'];
const ONCE = ['processor', '--once', '--until', '2026-11-03'];

/** One row in each hour of a day. */
function rows(project_id: string, valueAt: (hour: number) => number | undefined = () => 1) {
  const lines = Array.from({ length: 24 }, (_, hour) => {
    const time = formatTime(parseTime('2026-11-02') + hour * 3600);
    const row = { time, metric: 'usage', project_id, id: 'vm', flavor: 'small', value: valueAt(hour) };
    return row.value === undefined ? '' : `${JSON.stringify(row)}\n`;
  });
  return lines.join('');
}

async function json(site: TestSite, ...args: string[]): Promise<Json> {
  return JSON.parse((await site.run([...args, '--json'])).stdout);
}

function price(site: TestSite, flat: number, ...flags: string[]) {
  site.write({ 'rates.yml': `version: 1\nservices:\n  usage:\n    - {flat: ${flat}}\n` });
  return site.ok(['rates', 'apply', 'rates.yml', '--from', '2026-11-01', '--force', ...flags]);
}

async function total(site: TestSite) {
  return /(\S+)\n$/.exec((await site.ok(['summary', ...DAY])).stdout)?.[1];
}

test('a first run without rules says how many points had no price, and a card mends it', async () => {
  const site = makeSite({}, { 'usage.jsonl': rows('a') });
  const first = await site.ok(ONCE);
  expect(first.stdout).toMatch(/^Rated 24 points\. 24 had no price; 'margay unpriced --month/);
  expect(first.stderr).toMatch(/Notice 1 \(unpriced-usage\).*\n +Concerns: 24 in all.*\n.*rates apply/);
  expect((await site.run([...ONCE, '--strict'])).code).toBe(2);
  const doubted = await site.ok(['export', ...DAY]);
  expect(doubted.stderr).toMatch(/incomplete:\n +in doubt: 1 open notice/);
  expect(doubted.stdout).not.toMatch(/notice|incomplete/);

  await price(site, 2, '--reprocess');
  expect((await site.ok(['summary', ...DAY])).stderr).toContain('to be reprocessed: 1 scope');
  await site.ok([...ONCE, '--strict']);
  expect((await site.ok(['summary', ...DAY])).stderr).toBe('');
  expect(await total(site)).toBe('48');
  expect(await json(site, 'notice', 'list', '--status', 'all')).toMatchObject([
    { id: 1, status: 'resolved' },
  ]);
});

test('a small site that is idle at night has no notice', async () => {
  const site = makeSite({}, { 'usage.jsonl': rows('a', (hour) => (hour >= 9 && hour < 17 ? 1 : undefined)) });
  await price(site, 1);
  expect(await json(site, 'processor', '--once', '--until', '2026-11-05')).toMatchObject({
    points: 8,
    notices: [],
  });
});

test('a negative row is billed as before, with a notice that a person can accept', async () => {
  const site = makeSite({}, { 'usage.jsonl': rows('a', (hour) => (hour === 3 ? -300 : 1)) });
  await price(site, 1);
  expect((await json(site, ...ONCE)).notices).toMatchObject([
    {
      code: 'negative-quantity',
      scopes: ['a'],
      begin: '2026-11-02T03:00:00Z',
      end: '2026-11-02T04:00:00Z',
      count: 1,
    },
  ]);
  expect(await total(site)).toBe('-277');
  expect(await site.run(['notice', 'accept', '1', '--reason', ' '])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('needs a reason'),
  });
  await site.ok(['notice', 'accept', '1', '--reason', 'A refund']);
  await price(site, 2, '--reprocess');
  await site.ok([...ONCE, '--strict']);
  expect(await json(site, 'notice', 'show', '1')).toMatchObject({ status: 'accepted', reason: 'A refund' });
});

test('the API tells a member of their own project only, and leaves notices and audits to admins', async () => {
  const usage = rows('a') + rows('b', (hour) => (hour === 3 ? -1 : 1));
  const site = makeSite({ DEFAULT: { auth_strategy: 'token' } }, { 'usage.jsonl': usage });
  await price(site, 1);
  await site.ok(ONCE);
  const api = await site.api();
  const as = async (role: string, project: string) => {
    const { stdout } = await site.ok(['token', 'create', role, '--role', role, '--project', project]);
    return api.withHeaders({ 'x-auth-token': stdout.trim() });
  };
  const [admin, member] = [await as('admin', 'ops'), await as('member', 'a')];
  const day = 'begin=2026-11-02&end=2026-11-03';

  expect((await member.ok('GET', `/v2/completeness?${day}`)).body).toMatchObject({
    complete: true,
    notices: [],
    results: [{ scope_id: 'a' }],
  });
  expect((await member.request('GET', `/v2/completeness?${day}&scope_id=b`)).text).not.toContain('negative');
  expect((await member.ok('GET', '/v2/completeness?begin=2026-11-02&end=2026-11-04')).body).toMatchObject({
    complete: false,
    rated_until: '2026-11-03T00:00:00Z',
    results: [{ pending: [{ kind: 'unrated', begin: '2026-11-03T00:00:00Z' }] }],
  });
  expect((await admin.ok('GET', `/v2/completeness?${day}`)).body).toMatchObject({
    ...{ complete: false, notices: [1], incomplete_scopes: 1 },
    results: [{ scope_id: 'b', doubted: [{ code: 'negative-quantity' }] }, { scope_id: 'a' }],
  });
  const header = async (client: typeof admin) =>
    (await client.ok('GET', `/v2/export?${day}`)).headers.get('margay-complete');
  expect([await header(member), await header(admin)]).toEqual(['true', 'false']);

  const audit = { begin: '2026-11-02', end: '2026-11-03' };
  expect((await member.request('GET', '/v2/notices')).status).toBe(403);
  expect((await member.request('POST', '/v2/notices/1/accept', { reason: 'Mine' })).status).toBe(403);
  expect((await member.request('POST', '/v2/audit', audit)).status).toBe(403);

  expect((await admin.ok('POST', '/v2/audit', audit)).body).toMatchObject({ agree: true, periods: 48 });
  const lines = (await admin.ok('POST', '/v2/audit', { ...audit, progress: true })).text.trim().split('\n');
  expect(lines.map((line) => JSON.parse(line))).toMatchObject([
    { progress: { done: 0 } },
    { progress: { done: 48, total: 48 } },
    { result: { agree: true } },
  ]);
  expect((await admin.request('POST', '/v2/audit', { ...audit, scope_id: 'c', progress: true })).status).toBe(
    404,
  );

  expect((await admin.ok('GET', '/v2/notices?scope_id=a')).body.total).toBe(0);
  expect((await admin.ok('GET', '/v2/notices')).body).toMatchObject({
    total: 1,
    results: [{ scopes: ['b'] }],
  });
  expect((await api.ok('GET', '/metrics')).text).toMatch(/^margay_open_notices 1$/m);
  expect((await admin.ok('POST', '/v2/notices/1/accept', { reason: 'A refund' })).body.accepted_by).toBe(
    'admin',
  );
  expect((await admin.request('POST', '/v2/notices/1/accept', { reason: 'Again' })).status).toBe(409);
  expect(await header(admin)).toBe('true');
  await api.process.stop();
});

test('rows that come late to a file are billed by the next run', async () => {
  const site = makeSite({}, { 'usage.jsonl': rows('a', (hour) => (hour < 20 ? 1 : undefined)) });
  await site.ok(ONCE);
  site.write({ 'usage.jsonl': rows('a') });
  expect((await site.ok(ONCE)).stdout).toBe('Rated 0 points. Billed 4 points that came late.\n');
});

test('an audit exits with 2 where a file was corrected, and --fix brings the bill to it', async () => {
  const site = makeSite({}, { 'usage.jsonl': rows('a', () => 2) });
  await price(site, 1);
  await site.ok(ONCE);
  expect((await site.ok(['audit', ...DAY])).stdout).toBe(
    'Compared 24 periods of 1 scope. Source and store agree.\n',
  );

  site.write({ 'usage.jsonl': rows('a', (hour) => (hour < 3 ? [undefined, 0.5, 12][hour] : 2)) });
  const { code, stdout } = await site.run(['audit', ...DAY, '--fix']);
  expect(code).toBe(2);
  expect(stdout).toMatch(
    /^a +usage +more +1 +1 +2 +12 .*\na +usage +less +1 +1 +2 +0\.5 .*\na +usage +gone +1 +1 +2 +0 /m,
  );
  expect(stdout).toContain('Scheduled 2 periods');
  await site.ok(ONCE);
  expect(await total(site)).toBe('56.5');
});

describe('with a source that lags', () => {
  /** It vouches once `caught-up` exists, and hangs while `slow` does. */
  const LAGGING = `
    const { existsSync } = require('node:fs');
    const { defineCollector } = require(${JSON.stringify(join(__dirname, '../../libs/sdk'))});
    const gap = { code: 'behind', message: 'The source is behind.', advice: 'Wait.' };
    const late = { begin: ${parseTime('2026-11-02T05:00:00Z')}, end: ${parseTime('2026-11-02T06:00:00Z')} };
    module.exports = defineCollector({ name: 'lagging', description: 'For tests.', sdk: '^1.0.0', create: () => ({
      vouch: () => ({ witnessed: true, gaps: existsSync('caught-up') ? [] : [{ ...gap, window: late }] }),
      collect({ period }) {
        if (existsSync('slow')) return new Promise(() => console.error('asked'));
        const there = period.begin < late.begin || (period.begin === late.begin && existsSync('caught-up'));
        return there ? [{ groupby: { id: 'vm' }, metadata: {}, value: '1' }] : [];
      },
      collectBatch: ({ periods }) => (periods[0].begin >= late.end ? [] : undefined),
    }) });`;
  const site = makeSite(
    {
      collect: { collector: './lagging.js' },
      collector_file: { path: undefined, settle_seconds: undefined, wait_for_updates: undefined },
      fetcher: { backend: 'source' },
      fetcher_source: { sources: 'a' },
      orchestrator: { retry_seconds: 1, max_workers: 1 },
    },
    { 'lagging.js': LAGGING },
  );

  test('a running processor bills the late hour by the rules of its time, and resolves the notice', async () => {
    await price(site, 1);
    await site.ok(ONCE);
    await price(site, 100);
    expect(await total(site)).toBe('5');
    site.write({ 'caught-up': '' });
    const processor = site.start(['processor']);
    await processor.printed(/billed usage that came late/);
    expect((await processor.stop()).code).toBe(0);
    expect(await total(site)).toBe('6');
    expect(await json(site, 'notice', 'list')).toEqual([]);
  });

  test('an audit can be cancelled', async () => {
    const audit = site.write({ slow: '' }).start(['audit', ...DAY]);
    await eventually(() => audit.stderr.includes('asked'));
    expect(await audit.stop()).toMatchObject({
      code: 130,
      stdout: '',
      stderr: expect.stringContaining('cancelled'),
    });
  });
});
