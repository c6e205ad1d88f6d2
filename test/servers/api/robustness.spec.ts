import { execFile } from 'node:child_process';
import { eventually, testSites } from '../../support/margay';
import { operationsOf } from '../../support/clients/operations';
import { pythonExecutable, START_TIMEOUT_MS, startMariaDb } from '../../support/servers';

// For a longer search: MARGAY_FUZZ='--phases coverage,fuzzing --max-examples 200 --seed 2'
const FUZZ_OPTIONS = (process.env.MARGAY_FUZZ ?? '--phases fuzzing --max-examples 10 --seed 1').split(' ');
const FUZZ_TIMEOUT_MS = 3_600_000;

// MariaDB refuses much that SQLite takes, such as a text that is too long for its column.
const site = testSites()();
let database, api;

beforeAll(async () => {
  database = await startMariaDb();
  site.configure({ database: { connection: await database.createDatabase() } });
  site.write({
    'usage.jsonl': '{"time":"2026-11-02T00:00:00Z","metric":"usage","value":"1","project_id":"0","id":"a"}\n',
  });
  await site.ok(['db', 'upgrade']);
  api = await site.api();
  await api.priceFlat({ usage: '1' });
  await site.rate('2026-11-02T02:00:00Z');
}, START_TIMEOUT_MS);
afterAll(() => database?.stop());

it(
  'answers nothing that schemathesis sends with a 5xx',
  async () => {
    const words = [
      'run',
      `${api.url}/openapi.json`,
      '--checks',
      'not_a_server_error',
      '--suppress-health-check',
      'all',
      '--request-timeout',
      '120',
      '--no-color',
      ...FUZZ_OPTIONS,
    ];
    const { failed, report } = await new Promise((resolve) =>
      execFile(
        pythonExecutable('schemathesis', 'schemathesis'),
        words,
        { cwd: site.folder, maxBuffer: 2 ** 26 },
        (error, stdout, stderr) => resolve({ failed: error !== null, report: stdout + stderr }),
      ),
    );
    const logged = api.process.stderr.split('\n').filter((line) => line.includes('"level":"error"'));
    if (failed) throw new Error(`${report}\n${logged.slice(0, 20).join('\n')}`);
    if (process.env.MARGAY_FUZZ) console.log(report.slice(report.indexOf('SUMMARY')));
    expect(report).toContain(`Tested: ${(await operationsOf(api)).length}`);
  },
  FUZZ_TIMEOUT_MS,
);

it('answers 503, never 500, while the database is lost, and recovers', async () => {
  const reads = (await operationsOf(api)).filter(({ method }) => method === 'GET');
  await database.kill();
  const statuses = {};
  for (const { path } of reads)
    statuses[path] = (await api.request('GET', path.replace(/\{\w+\}/g, 'hashmap'))).status;
  expect(Object.entries(statuses).filter(([, status]) => status === 500)).toEqual([]);
  expect(statuses).toMatchObject({
    '/v2/summary': 503,
    '/v2/scope': 503,
    '/v2/export': 503,
    '/v1/collector/mappings': 503,
    '/v2/rating/modules': 503,
  });
  expect((await api.request('PUT', '/v2/rating/modules/hashmap', { priority: 7 })).status).toBe(503);

  await database.restart();
  await eventually(() => api.ok('PUT', '/v2/rating/modules/hashmap', { priority: 7 }));
});
