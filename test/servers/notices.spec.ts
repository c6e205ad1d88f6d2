import { parseTime } from '@margay/sdk';
import type { Json } from '../support/api-client';
import { prometheusConf, withPrometheus } from '../support/golden-bill';
import { ChangingSource } from '../support/in-process/changing-source';
import { billOf, hour, openHost, WORLD_FILES } from '../support/in-process/in-process-host';
import { testSites } from '../support/margay';
import { scratchFolders } from '../support/scratch';
import { startMariaDb } from '../support/servers';

const makeSite = testSites();
const folder = scratchFolders();
const range = (count: number) => Array.from({ length: count }, (_, index) => index);

test('a Prometheus that has forgotten six days and was down for five hours gives two notices, until it is backfilled', async () => {
  const begin = parseTime('2026-11-02');
  const samples = (hasHour: (index: number) => boolean) =>
    ['up{job="j",instance="i"}', 'usage{job="j",instance="i",project_id="a",id="vm",flavor="s"}']
      .flatMap((series) =>
        range(480 * 12).flatMap((step) =>
          hasHour(Math.floor(step / 12)) ? `${series} 1 ${begin + step * 300 + 1}` : [],
        ),
      )
      .join('\n');
  const site = makeSite({}, { 'rates.yml': 'version: 1\nservices:\n  usage:\n    - {flat: 1}\n' });
  const json = async (...args: string[]): Promise<Json> =>
    JSON.parse((await site.run([...args, '--json'])).stdout);
  const rate = () => json('processor', '--once', '--until', '2026-11-22');
  const month = ['--begin', '2026-11-01', '--end', '2026-12-01'];
  const [forgotten, down] = [
    { begin: '2026-11-02T00:00:00Z', end: '2026-11-08T12:00:00Z' },
    { begin: '2026-11-14T12:00:00Z', end: '2026-11-14T17:00:00Z' },
  ];

  await withPrometheus(
    samples((index) => index >= 156 && (index < 300 || index >= 305)),
    async ({ apiUrl }) => {
      await site
        .configure(prometheusConf(apiUrl, 'usage'))
        .ok(['rates', 'apply', 'rates.yml', '--from', '2026-11-01', '--force']);
      expect((await json('doctor', '--end', '2026-11-22')).findings).toMatchObject([
        {
          severity: 'problem',
          code: 'source-silent',
          message: expect.stringMatching(`${forgotten.end}.*${down.end}`),
        },
      ]);
      expect(await rate()).toMatchObject({ points: 319, notices: [forgotten, down] });
      expect(await json('audit', ...month)).toMatchObject({ agree: true, unvouched: [forgotten, down] });
    },
  );
  await withPrometheus(
    samples(() => true),
    async ({ apiUrl }) => {
      site.configure(prometheusConf(apiUrl, 'usage'));
      expect((await json('audit', ...month)).differences).toMatchObject([{ kind: 'more', periods: 161 }]);
      expect(await rate()).toMatchObject({ late: 161, notices: [] });
      expect((await site.ok(['summary', ...month])).stdout).toMatch(/480 +480\n$/);
    },
  );
});

test('two processors on MariaDB make one notice of an outage, and bill its hours once', async () => {
  const server = await startMariaDb();
  const source = new ChangingSource();
  source.scopes = range(300).map((index) => `s${index}`);
  source.down = [1, 2];
  const conf = {
    database: { connection: await server.createDatabase() },
    orchestrator: { batch_points: '200' },
  };
  const open = () => openHost(folder(WORLD_FILES), source, undefined, conf);
  const hosts = [await open(), await open()] as const;
  try {
    const [first] = await Promise.all(hosts.map((host) => host.rate(4)));
    expect(first?.notices).toMatchObject([
      { window: { begin: hour(1), end: hour(3) }, scopes: { count: 300 } },
    ]);
    source.down = [];
    const results = await Promise.all(hosts.map((host) => host.rate(4)));
    results.push(await hosts[0].rate(4));
    expect(results.at(-1)).toMatchObject({ notices: [], problems: [] });
    expect(results.reduce((sum, { late }) => sum + late, 0)).toBe(600);
    expect(await hosts[0].bill()).toEqual(billOf(source.scopes, range(4), 'vm 1 1'));
  } finally {
    await Promise.all(hosts.map((host) => host.close()));
    await server.stop();
  }
});
