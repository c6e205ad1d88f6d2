import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { formatTime, parseTime } from '@margay/sdk';
import { testSites, type Conf, type TestSite } from '../../support/margay';
import {
  installCloudKitty,
  KEYSTONE_REGION,
  startCloudKittyApi,
  startGnocchi,
  startInfluxDb,
  startKeystone,
  startMariaDb,
  storeInCloudKitty,
  type Keystone,
  type MariaDb,
  type ServerControl,
} from '../../support/servers';
import { startFaultProxy } from '../../support/servers/fault-proxy';
import { startLoki } from '../../support/stores/loki';

const newSite = testSites();
const METRICS = `metrics:
  vm: {unit: instance, groupby: [id, project_id], metadata: [flavor], mutate: NUMBOOL, extra_args: {aggregation_method: max}}
`;
const OUR_METRICS = METRICS.replace(/, extra_args: \{.*\}\}/, '}');
/** Two hours before the end of a month. */
const T0 = parseTime('2025-01-31T22:00:00Z');
const SINCE = ['--points-since', '2024-12-01'];

type Usage = [scope: string, hour: number, servers: number];
const USUAL: Usage[] = ['alpha', 'beta'].flatMap((scope) =>
  [0, 1, 2, 3].map((hour): Usage => [scope, hour, 2]),
);
const priceOf = (hour: number, server: number) => (1 + hour + (server % 4)) / 8;

let mariadb: MariaDb;
let identity: Promise<Keystone> | undefined;
const running: Pick<ServerControl, 'stop'>[] = [];
beforeAll(async () => running.push((mariadb = await startMariaDb())));
afterAll(() => Promise.all(running.map((server) => server.stop())));

const sharedKeystone = () => (identity ??= startKeystone().then((server) => (running.push(server), server)));

/** A real CloudKitty that has stored `usage`, and has marked the hours before `hours` as rated. */
async function cloudKittyWith(conf: Conf, usage: Usage[], hours = 4, start = T0) {
  const connection = await mariadb.createDatabase();
  const theirs = newSite(
    { DEFAULT: { transport_url: 'fake://' }, database: { connection } },
    { 'metrics.yml': METRICS },
  );
  theirs.configure({
    collect: { collector: 'prometheus', metrics_conf: join(theirs.folder, 'metrics.yml') },
  });
  const file = join(theirs.configure({ api: { port: 8889 } }).configure(conf).folder, 'margay.conf');
  await installCloudKitty('cloudkitty', file);
  const frames = usage.map(([project_id, hour, servers]) => ({
    period: { begin: formatTime(start + hour * 3600), end: formatTime(start + (hour + 1) * 3600) },
    usage: {
      vm: Array.from({ length: servers }, (_, n) => ({
        vol: { unit: 'instance', qty: 1 },
        rating: { price: priceOf(hour, n) },
        groupby: { project_id, id: `${project_id}-${n}` },
        metadata: { flavor: 'small' },
      })),
    },
  }));
  await storeInCloudKitty(file, frames);
  const last = formatTime(start + (hours - 1) * 3600).replace(/[TZ]/g, ' ');
  await mariadb.sql(
    `INSERT INTO cloudkitty_storage_states (identifier, scope_key, fetcher, collector, last_processed_timestamp, active)
     VALUES ('alpha', 'project_id', 'source', 'prometheus', '${last}', 1), ('beta', 'project_id', 'source', 'prometheus', '${last}', 1)`,
    connection,
  );
  const api = await startCloudKittyApi(file);
  running.push(api);
  return {
    api,
    connection,
    site: newSite({ import_cloudkitty: { connection } }, { 'metrics.yml': OUR_METRICS }),
  };
}

const importFrom = (site: TestSite, url: string, ...flags: string[]) =>
  site.run(['import', 'cloudkitty', '--json', '--points-from', url, ...flags]);

const imported = async (site: TestSite, url: string, ...flags: string[]) =>
  JSON.parse((await site.ok(['import', 'cloudkitty', '--json', '--points-from', url, ...flags])).stdout);

async function expectCopied(site: TestSite, usage: Usage[]) {
  const { stdout } = await site.ok([
    'export',
    '--format',
    'jsonl',
    '--begin',
    '2025-01-01',
    '--end',
    '2025-03-01',
  ]);
  const found = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(
    found
      .map(
        ({ begin, unit, price, groupby, metadata }) =>
          `${(parseTime(begin) - T0) / 3600} ${groupby.project_id} ${groupby.id} ${Number(price)} ${unit} ${metadata.flavor}`,
      )
      .sort(),
  ).toEqual(
    usage
      .flatMap(([scope, hour, servers]) =>
        Array.from(
          { length: servers },
          (_, n) => `${hour} ${scope} ${scope}-${n} ${priceOf(hour, n)} instance small`,
        ),
      )
      .sort(),
  );
}

const USUAL_TOTALS = [
  { month: '2025-01', scope: 'alpha', margay: '1', equal: true },
  { month: '2025-01', scope: 'beta', margay: '1', equal: true },
  { month: '2025-02', scope: 'alpha', margay: '2', equal: true },
  { month: '2025-02', scope: 'beta', margay: '2', equal: true },
];

it('copies from InfluxDB behind Keystone, page by page, and resumes after a failure', async () => {
  const [influx, keystone] = await Promise.all([startInfluxDb(), sharedKeystone()]);
  running.push(influx);
  const usage: Usage[] = [...USUAL, ['alpha', 4, 5100], ['beta', 5, 1]];
  const { api, site } = await cloudKittyWith(
    {
      DEFAULT: { auth_strategy: 'keystone' },
      keystone_authtoken: keystone.credentials('cloudkitty'),
      storage: { version: 2, backend: 'influxdb' },
      storage_influxdb: { host: influx.host, port: influx.port, database: await influx.createDatabase() },
    },
    usage,
    5,
  );
  site.configure({ keystone_authtoken: keystone.credentials('alpha') });
  expect(await importFrom(site, api.url)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('lacks the role admin'),
  });

  site.configure({ keystone_authtoken: keystone.credentials('cloudkitty') });
  let failing = true;
  const reads: string[] = [];
  const proxy = await startFaultProxy(api.url, ({ url = '' }) => {
    if (!/dataframes.*limit=5000/.test(url)) return undefined;
    reads.push(url);
    return failing && url.includes('begin=2025-02') ? 500 : undefined;
  });
  running.push({ stop: async () => proxy.stop() });
  expect(await importFrom(site, proxy.url, ...SINCE)).toMatchObject({ code: 1 });
  expect((await site.run(['processor', '--once'])).stderr).toContain('have not been imported');

  [failing, reads.length] = [false, 0];
  const { stdout, stderr } = await importFrom(site, proxy.url, ...SINCE);
  expect(stderr).toMatch(/2025-02.* 5108 points copied\n$/);
  expect(reads.filter((url) => url.includes('begin=2025-01'))).toEqual([]);
  // The full period has two pages, and is read once.
  expect(reads.filter((url) => url.includes('offset=5000'))).toHaveLength(1);
  const { totals, notes } = JSON.parse(stdout);
  expect(totals.map(({ equal }) => equal)).toEqual([true, true, true, true]);
  expect(notes).toContainEqual(expect.stringMatching(/never marked their period as rated: 1\./));
  await expectCopied(site, usage.slice(0, -1));
});

it('copies from the v1 SQL storage, and does not go on if a total differs', async () => {
  const { api, site, connection } = await cloudKittyWith(
    { storage: { version: 1, backend: 'sqlalchemy' } },
    USUAL,
  );
  expect((await imported(site, `${api.url}/v1`, '--dry-run')).notes).toContainEqual(
    expect.stringContaining('v1 API. It shows some from 2025-01 to 2025-02'),
  );
  // A period of a week, which no window of a day holds.
  await mariadb.sql(
    `INSERT INTO rated_data_frames (tenant_id, begin, end, unit, qty, res_type, rate, \`desc\`)
     VALUES ('beta', '2025-01-06', '2025-01-13', 'week', 1, 'support', 30, '{}')`,
    connection,
  );
  const refused = await importFrom(site, api.url, ...SINCE);
  expect(refused).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/2025-01 beta: CloudKitty 31\S*, copied 1\n/),
  });
  expect((await site.run(['processor', '--once'])).stderr).toContain('have not been imported');

  const { totals, notes } = await imported(site, api.url, ...SINCE, '--longest-period', '604800');
  expect(totals).toMatchObject(USUAL_TOTALS.with(1, { ...USUAL_TOTALS[1], margay: '31' }));
  expect(notes).toContainEqual(expect.stringContaining('v1_frames = single'));
  const again = JSON.parse((await site.ok(['import', 'cloudkitty', '--json'])).stdout);
  expect(again.counts.map(({ kind }) => kind)).not.toContain('rated point');

  const ours = await site
    .configure({ storage: { backend: 'sqlalchemy' }, api: { v1_frames: 'single' } })
    .api();
  for (const path of [
    'report/summary?tenant_id=alpha',
    'report/summary?service=vm&all_tenants=true',
    'report/summary?tenant_id=idle',
    'report/summary?tenant_id=idle&service=vm',
    'report/summary?tenant_id=alpha&groupby=res_type',
    'report/summary?tenant_id=idle&groupby=res_type',
    'storage/dataframes?tenant_id=alpha',
  ]) {
    const url = `/v1/${path}&begin=2025-02-01T00:00:00&end=2025-03-01T00:00:00`;
    const [own, real] = [(await ours.ok('GET', url)).text, await text((await fetch(api.url + url)).body)];
    expect([path, JSON.parse(own)]).toEqual([path, JSON.parse(real)]);
  }
});

it("copies through CloudKitty's driver for Loki, which cannot page", async () => {
  const loki = await startLoki('beta');
  running.push({ stop: async () => loki.stop() });
  const usage: Usage[] = [...USUAL.slice(0, -1), ['alpha', 4, 2600], ['beta', 3, 2600]];
  const storage = {
    storage: { version: 2, backend: 'loki' },
    storage_loki: { url: loki.url, buffer_size: 1000 },
  };
  const { api, site, connection } = await cloudKittyWith(storage, usage, 5);
  loki.fails = () => true;
  expect(await importFrom(site, api.url, ...SINCE)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('shows no point'),
  });
  loki.fails = ({ begin }) => begin >= T0 + 2 * 3600;
  expect(await importFrom(site, api.url, ...SINCE)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/ 2025-02-01T00:00:00Z to 2025-02-01T03:00:00Z\n.*--accept-gaps/),
  });
  const accepting = newSite({ import_cloudkitty: { connection } }, { 'metrics.yml': OUR_METRICS });
  expect(await importFrom(accepting, api.url, ...SINCE, '--accept-gaps')).toMatchObject({ code: 0 });
  loki.fails = () => false;
  const { totals } = await imported(site, api.url, ...SINCE);
  expect(totals.map(({ equal }) => equal)).toEqual([true, true, true, true]);
  await expectCopied(site, usage);
});

it('copies from the hybrid storage on a real Gnocchi', async () => {
  const keystone = await sharedKeystone();
  const gnocchi = await startGnocchi({ keystone });
  running.push(gnocchi);
  const start = Math.floor(Date.now() / 3_600_000 - 6) * 3600;
  const storage_gnocchi = { ...keystone.credentials('cloudkitty'), region_name: KEYSTONE_REGION };
  const { api, site } = await cloudKittyWith(
    { storage: { version: 1, backend: 'hybrid' }, storage_gnocchi },
    USUAL,
    4,
    start,
  );
  await gnocchi.settle();
  const { totals, notes } = await imported(site, api.url, '--points-since', formatTime(start));
  expect(notes).toContainEqual(expect.stringContaining('one price for each scope, type and period'));
  expect(totals.filter(({ equal }) => !equal)).toEqual([]);
  const window = `begin=${formatTime(start - 3600)}&end=${formatTime(start + 5 * 3600)}`;
  const path = `/v1/report/summary?${window}&all_tenants=true&groupby=tenant_id,res_type`;
  const rows = ({ summary }) =>
    summary.map(({ tenant_id, res_type, rate }) => [tenant_id, res_type, Number(rate)]).sort();
  const own = rows((await (await site.api()).ok('GET', path)).body);
  expect(own.map(([scope, type, rate]) => [scope, type, rate > 0])).toEqual([
    ['alpha', 'vm', true],
    ['beta', 'vm', true],
  ]);
  expect(own).toEqual(rows(await (await fetch(api.url + path)).json()));
});
