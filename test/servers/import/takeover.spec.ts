import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { formatTime } from '@margay/sdk';
import { HASHMAP } from '../../support/api-client';
import { eventually, testSites, type TestSite } from '../../support/margay';
import { openMetrics } from '../../support/data/open-metrics';
import {
  installCloudKitty,
  runCloudKittyUntil,
  START_TIMEOUT_MS,
  startInfluxDb,
  startMariaDb,
  startPrometheus,
  type InfluxDb,
  type MariaDb,
  type Prometheus,
} from '../../support/servers';

// CloudKitty rates until `wait_periods` before now, so the day lies a fixed time back.
const DAY = Math.floor(Date.now() / 1000) - 48 * 3600 - 60;
const WAIT_THAT_ENDS_AT_NOON = '37';
const ZONE = { TZ: 'Asia/Tokyo' };
const HOURS = Array.from({ length: 24 }, (_, index) => index);
const SIZES = { alpha: 1, beta: 3 };

const at = (hour: number) => formatTime(DAY + hour * 3600);
const utc = (hour: number) => at(hour).replace('T', ' ').replace('Z', '');
const tokyo = (hour: number) => utc(hour + 9);
const uuid = (digit: number) => `${digit}0000000-0000-4000-8000-000000000000`;

const SCRIPT = `import decimal
for point in data['usage']['vm']:
    point['rating']['price'] += decimal.Decimal('0.125')
`;

/** 0.5 for each unit until 18:00, then 0.25, and the script's 0.125. */
const priceAt = (hour: number, size: number) => size * (hour < 18 ? 0.5 : 0.25) + 0.125;

const SEED = `
  INSERT INTO modules_state VALUES ('hashmap', 1, 5), ('pyscripts', 1, 2);
  INSERT INTO hashmap_services (id, service_id, name) VALUES (1, '${uuid(1)}', 'vm');
  INSERT INTO hashmap_fields (id, field_id, name, service_id) VALUES (1, '${uuid(2)}', 'flavor', 1);
  INSERT INTO hashmap_mappings (mapping_id, name, value, cost, map_type, field_id, created_at, start, end,
      description, deleted, created_by, updated_by, deleted_by) VALUES
    ('${uuid(3)}', 'old', 'small', 0.5, 'flat', 1, '${tokyo(-30)}', '${tokyo(-24)}', '${tokyo(18)}', 'list price', NULL, 'u1', 'u2', NULL),
    ('${uuid(4)}', 'new', 'small', 0.25, 'flat', 1, '${tokyo(-29)}', '${tokyo(18)}', NULL, NULL, NULL, 'u1', NULL, NULL),
    ('${uuid(5)}', 'typo', 'small', 500, 'flat', 1, '${tokyo(-28)}', '${tokyo(-24)}', NULL, NULL, '${tokyo(-27)}', 'u1', NULL, 'u3');
  INSERT INTO pyscripts_scripts (script_id, name, data, checksum, start, created_by)
    VALUES ('${uuid(6)}', 'fee', x'${deflateSync(SCRIPT).toString('hex')}', 'c', '${tokyo(-24)}', 'u1');
  INSERT INTO cloudkitty_storage_states (identifier, scope_key, fetcher, collector, last_processed_timestamp, active)
    VALUES ('alpha', 'project_id', 'source', 'prometheus', '${utc(-1)}', 1),
           ('beta', 'project_id', 'source', 'prometheus', '${utc(-1)}', 1)`;

const METRICS = `metrics:
  vm: {unit: instance, groupby: [id], metadata: [flavor], extra_args: {aggregation_method: max}}
`;

const makeSite = testSites();
let [mariadb, influx, prometheus] = [] as unknown as [MariaDb, InfluxDb, Prometheus];
let site: TestSite;
let connection: string;

const sql = (text: string) => mariadb.sql(text, connection);

/** `scope hour price` for each point, as a dashboard would read it. */
async function stored() {
  const range = `time >= '${at(0)}' AND time < '${at(24)}'`;
  const select = `SELECT price, project_id FROM dataframes WHERE ${range}`;
  const [series] = await influx.query(select, 'cloudkitty');
  return (series?.values ?? [])
    .map(([time, price, scope]) => `${scope} ${(Date.parse(time as string) / 1000 - DAY) / 3600} ${price}`)
    .sort();
}

const billOf = (hours: number[]) =>
  Object.entries(SIZES)
    .flatMap(([scope, size]) => hours.map((hour) => `${scope} ${hour} ${priceAt(hour, size)}`))
    .sort();

beforeAll(async () => {
  const samples = Object.entries(SIZES).flatMap(([project_id, size]) =>
    HOURS.map((hour) => ({
      metric: 'vm',
      labels: { project_id, id: `${project_id}-1`, flavor: 'small' },
      value: String(size),
      time: DAY + hour * 3600 + 1800,
    })),
  );
  [mariadb, influx, prometheus] = await Promise.all([
    startMariaDb(),
    startInfluxDb(),
    startPrometheus({ openMetrics: openMetrics(samples) }),
  ]);
  connection = await mariadb.createDatabase();
  site = makeSite({}, { 'metrics.yml': METRICS });
  site.write({
    'margay.conf': `[DEFAULT]
auth_strategy = noauth
transport_url = fake://
[api]
port = 0
host_ip = 127.0.0.1
[database]
connection = ${connection}
[collect]
collector = prometheus
metrics_conf = ${join(site.folder, 'metrics.yml')}
[collector_prometheus]
prometheus_url = ${prometheus.apiUrl}
[fetcher]
backend = source
[fetcher_source]
sources = alpha,beta
[orchestrator]
coordination_url = file://${join(site.folder, 'locks')}
max_workers = 1
max_workers_reprocessing = 0
[storage]
version = 2
backend = influxdb
[storage_influxdb]
host = ${influx.host}
port = ${influx.port}
database = ${await influx.createDatabase('cloudkitty')}
`,
  });
  await installCloudKitty('cloudkitty', join(site.folder, 'margay.conf'));
  await sql(SEED);
}, START_TIMEOUT_MS);

afterAll(() => Promise.all([mariadb, influx, prometheus].map((server) => server?.stop())));

test('a real CloudKitty rates half a day, and Margay the rest from the same configuration file', async () => {
  const atNoon = `SELECT 1 FROM cloudkitty_storage_states WHERE last_processed_timestamp = '${utc(11)}'`;
  const cloudkitty = await runCloudKittyUntil(
    join(site.folder, 'margay.conf'),
    { ...ZONE, OS_COLLECT__WAIT_PERIODS: WAIT_THAT_ENDS_AT_NOON },
    async () => (await sql(atNoon)).length === 2,
  );
  const log = cloudkitty.log();
  await cloudkitty.stop();
  expect(log).not.toContain('Traceback');
  const firstHalf = await stored();
  expect(firstHalf).toEqual(billOf(HOURS.slice(0, 12)));

  // As if it had been stopped between storing beta's last period and recording that.
  await sql(
    `UPDATE cloudkitty_storage_states SET last_processed_timestamp = '${utc(10)}' WHERE identifier = 'beta'`,
  );
  const tables = (await sql('SHOW TABLES')).flat();
  const checksums = () => sql(`CHECKSUM TABLE ${tables.join(', ')}`);
  const untouched = await checksums();

  await site.ok(['db', 'upgrade']);
  const api = await site.api('serve', ZONE);
  await api.process.printed(/run 'margay import cloudkitty'/);
  expect(await sql('SELECT COUNT(*) FROM margay_scope')).toEqual([['0']]);

  const { stdout } = await site.ok(['import', 'cloudkitty'], ZONE);
  expect(stdout).toContain('Asia/Tokyo');
  expect(stdout).toMatch(/hashmap mapping +3 +0 +0 +0/);
  expect(stdout).toContain("did not mark as rated, for 'beta'");
  expect(stdout).not.toContain('secret');

  const pastMidnight = `SELECT 1 FROM margay_scope WHERE next_begin >= ${DAY + 24 * 3600}`;
  await eventually(async () => (await sql(pastMidnight)).length === 2);
  expect(await stored()).toEqual(billOf(HOURS));
  const totals = async (begin: number, end: number) =>
    (await api.ok('GET', `/v2/summary?begin=${at(begin)}&end=${at(end)}&response_format=object`)).body
      .results;
  expect(await totals(0, 12)).toMatchObject([{ qty: 48, rate: 27 }]);
  expect(await totals(12, 24)).toMatchObject([{ qty: 48, rate: 21 }]);

  const local = (hour: number) => tokyo(hour).replace(' ', 'T');
  expect(
    (await api.ok('GET', `${HASHMAP}/mappings?field_id=${uuid(2)}&deleted=true`)).body.mappings,
  ).toMatchObject([
    {
      ...{ mapping_id: uuid(3), name: 'old', description: 'list price', created_by: 'u1', updated_by: 'u2' },
      ...{ created_at: local(-30), start: local(-24), end: local(18) },
    },
    { mapping_id: uuid(4), start: local(18) },
    { mapping_id: uuid(5), deleted: local(-27), deleted_by: 'u3' },
  ]);
  expect(await checksums()).toEqual(untouched);
});
