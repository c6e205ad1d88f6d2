import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Decimal } from '@margay/sdk';
import { ApiClient, type Json } from '../support/api-client';
import { MargayProcess, testSites } from '../support/margay';

const site = testSites()({}, { 'tmp/.keep': '' });
const TOTAL = '933.9136875';

function startDemo(args: string[], env = {}) {
  const TMPDIR = join(site.folder, 'tmp');
  return new MargayProcess(['demo', ...args], { env: { TMPDIR, XDG_STATE_HOME: TMPDIR, ...env } });
}

/** Makes every Node process believe that it started at `time`. */
function clockAt(time: string) {
  const shift = Date.parse(time) - Date.now();
  site.write({ 'clock.js': `const { now } = Date; Date.now = () => now() + ${shift};` });
  return { NODE_OPTIONS: `--require ${JSON.stringify(join(site.folder, 'clock.js'))}` };
}

describe('a running demo, early on the first of a month', () => {
  let demo: MargayProcess;
  let api: ApiClient;
  const summary = async (query: string): Promise<Json[]> =>
    (await api.ok('GET', `/v2/summary?response_format=object&${query}`)).exact.results;
  const everything = 'begin=2020-01-01&end=2030-01-01';

  beforeAll(async () => {
    const production = { OS_DATABASE__CONNECTION: `sqlite:///${join(site.folder, 'real.db')}` };
    demo = startDemo(['--port', '0'], { ...clockAt('2024-03-01T01:10:00Z'), ...production });
    const [, url] = await demo.printed(/listening on (\S+)\n[^]*Ctrl-C/);
    api = new ApiClient(url as string);
  });

  test('prints the bill that it serves', async () => {
    expect(demo.stdout).toContain('from 2024-01-31T01:00:00Z to 2024-03-01T01:00:00Z');
    expect(demo.stdout).toContain(`The exact total is ${TOTAL}.`);
    // One small server for 720 hours and one for 216, and 60 GiB for 30 days.
    expect(demo.stdout).toMatch(/^intranet +18\.72 +0\.00 +2\.16 +20\.88$/m);
    expect(demo.stdout).toContain('flavor g1.gpu: 144 hours');
    expect(new Decimal((await summary(everything))[0].rate).toFixed()).toBe(TOTAL);
  });

  test('has no notice but for the flavor that has no price', async () => {
    const { results } = (await api.ok('GET', '/v2/notices?status=all')).body;
    expect(results).toMatchObject([{ code: 'unpriced-usage', types: ['instance'], count: 144 }]);
  });

  test('has a budget that last month exceeded, and the alerts for it', async () => {
    const budgets = (await api.ok('GET', '/v2/budgets?month=2024-02')).body.results;
    expect(budgets.map(({ id, state }: Json) => `${id} ${state}`)).toEqual([
      'monthly exceeded',
      'servers within',
    ]);
    const events = (await api.ok('GET', '/v2/events?type=budget.crossed')).body.results;
    expect(events.map(({ data }: Json) => data.threshold)).toEqual([100, 80, 50]);
  });

  test('has closed last month, but for the account with unpriced usage, and prints a statement', async () => {
    const { results } = (await api.ok('GET', '/v2/statements?month=2024-02')).body;
    expect(results.map(({ account, status }: Json) => `${account} ${status}`)).toEqual([
      'intranet final',
      'shop final',
      'university draft',
    ]);
    expect(demo.stdout).toContain('Statement DEMO-0002 for 2024-02: Example Shop GmbH');
    for (const line of [/^network.egress, up to 100 .* 0\.00$/m, /^Credit: welcome +-20\.00$/m, /^VAT 19% /m])
      expect(demo.stdout).toMatch(line);
    const [, pdf] = /Statement +(http\S+)/.exec(demo.stdout);
    expect((await api.ok('GET', pdf.slice(api.url.length))).text).toMatch(/^%PDF-/);
  });

  test('has charges in the default window', async () => {
    expect(Number((await summary(''))[0].rate)).toBeGreaterThan(0);
  });

  test('shows a resize and a price change', async () => {
    const rows = await summary(`${everything}&filter=id:database&groupby=flavor`);
    // 63 hours at 0.1 and 360 at 0.085; 298 at 0.045. The hour of the resize counts for both.
    expect(rows.map(({ flavor, qty, rate }) => [flavor, Number(qty), new Decimal(rate).toFixed()])).toEqual([
      ['m1.large', 423, '36.9'],
      ['m1.medium', 298, '13.41'],
    ]);
  });

  test('a second demo on its port says what to do', async () => {
    const { port } = new URL(api.url);
    expect(await startDemo(['--port', port]).ended).toEqual({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(new RegExp(`^margay: port ${port} is already in use.*--port`)),
    });
  });

  test('stops cleanly, and leaves nothing behind', async () => {
    expect((await demo.stop()).code).toBe(0);
    expect(readdirSync(join(site.folder, 'tmp'))).toEqual(['.keep']);
    expect(existsSync(join(site.folder, 'real.db'))).toBe(false);
  });
});

test('on the 31st, when last month has no usage, it prints the draft of this one', async () => {
  const { stdout } = await startDemo(['--no-serve'], clockAt('2024-03-31T12:00:00Z')).ended;
  expect(stdout).toMatch(/^shop +Example Shop GmbH +final [^]*^Draft statement for 2024-03/m);
});

test("another run gives the same bill, whatever the date, the zone and the user's configuration", async () => {
  site.configure({
    database: { connection: 'sqlite:///real.db' },
    collect: { period: 600, scope_key: 'tenant' },
  });
  const args = ['--no-serve', '--json', '--config-file', join(site.folder, 'margay.conf')];
  const { code, stdout } = await startDemo(args, { TZ: 'Asia/Kathmandu' }).ended;
  expect(code).toBe(0);
  expect(stdout).toContain(`"total":${TOTAL},`);
  expect(readdirSync(site.folder)).not.toEqual(
    expect.arrayContaining([expect.stringMatching(/real\.db|^state$/)]),
  );
});
