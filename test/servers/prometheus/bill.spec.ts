import { request as forward } from 'node:http';
import {
  checkGoldenBill,
  createGoldenRules,
  expectGoldenPoints,
  GOLDEN_UNTIL,
  GOLDEN_USAGE,
  goldenSite,
  withApi,
  withPrometheus,
  type Points,
} from '../../support/golden-bill';
import { describeHardCases } from '../../support/suites/hard-cases';
import { serveOnLoopback } from '../../support/servers/loopback';
import { testSites } from '../../support/margay';
import { START_TIMEOUT_MS, startMariaDb, type MariaDb, type Prometheus } from '../../support/servers';

const makeSite = testSites();
let mariadb: MariaDb;

beforeAll(async () => {
  mariadb = await startMariaDb();
}, START_TIMEOUT_MS);
afterAll(() => mariadb.stop());

const DATABASES = {
  SQLite: () => Promise.resolve({}),
  MariaDB: async () => ({ database: { connection: await mariadb.createDatabase() } }),
};

describe.each(Object.entries(DATABASES))('on %s', (_, database) => {
  test('the golden bill comes out the same, batched and unbatched', async () => {
    const bills: Points[] = [];
    for (const batching of [true, false]) {
      bills.push(await checkGoldenBill(makeSite, { ...(await database()), orchestrator: { batching } }));
    }
    expect(bills[0]).toEqual(bills[1]);
  });

  describeHardCases(makeSite, database);
});

/** Passes requests on, and kills the server at the first one for usage of `time` or later. */
async function killingProxy(server: Prometheus, time: number) {
  let killed: Promise<unknown> | undefined;
  const proxy = await serveOnLoopback((request, response) => {
    const { searchParams } = new URL(request.url ?? '', server.url);
    const isLate = Number(searchParams.get('end') ?? searchParams.get('time')) >= time;
    if (isLate && searchParams.get('query')?.startsWith('max(')) killed ??= server.kill();
    void Promise.resolve(killed).then(() =>
      forward(server.url + request.url, (reply) => reply.pipe(response.writeHead(reply.statusCode ?? 500)))
        .on('error', () => response.writeHead(502).end())
        .end(),
    );
  });
  return { ...proxy, url: `${proxy.url}/api/v1` };
}

test('with Prometheus stopped halfway nothing is billed as zero, and a second run completes the bill', () =>
  withPrometheus(GOLDEN_USAGE, async (server) => {
    const proxy = await killingProxy(server, Date.parse('2026-11-02T04:00:00Z') / 1000);
    const site = goldenSite(makeSite, proxy.url);
    await withApi(site, { orchestrator: { batch_points: 12, max_workers: 1 } }, async (api) => {
      await createGoldenRules(api);
      const first = await site.run(['processor', '--once', '--until', GOLDEN_UNTIL]);
      expect(first).toMatchObject({ code: 1, stderr: expect.stringContaining('Prometheus is unavailable') });
      const part = await api.points();
      expect(part.length).toBeGreaterThan(0);
      expect(part.length).toBeLessThan(290);

      site.configure({ collector_prometheus: { prometheus_url: server.apiUrl } });
      const refused = await site.run(['processor', '--once', '--until', GOLDEN_UNTIL]);
      expect(refused).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('Prometheus cannot be reached'),
      });
      expect(await api.points()).toEqual(part);

      await server.restart();
      await site.rate(GOLDEN_UNTIL);
      const whole = await api.points();
      expectGoldenPoints(whole);
      expect(whole).toEqual(expect.arrayContaining(part));
    }).finally(proxy.stop);
  }));
