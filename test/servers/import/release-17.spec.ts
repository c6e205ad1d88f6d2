import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import {
  CollectorRouting,
  databaseTarget,
  ImportGuard,
  Importer,
  ImportModule,
  ModuleStates,
  PipelineModule,
  Scopes,
  SingleRun,
  StateDatabase,
  Tasks,
  createApplication,
  Doctor,
  DoctorModule,
  loadSite,
  type ImportOptions,
} from '@margay/core';
import { DataFrame, DataPoint, formatTime, labelText, STORAGE_DRIVER, type StorageDriver } from '@margay/sdk';
import { hour, T0 } from '../../support/in-process/in-process-host';
import { testSites, type Conf } from '../../support/margay';
import { silentLogger } from '../../support/in-process/plugin-context';
import { scratchFolders } from '../../support/scratch';
import { installCloudKitty, START_TIMEOUT_MS, startMariaDb, type MariaDb } from '../../support/servers';

const time = (count: number) => `'${formatTime(hour(count)).replace('T', ' ').replace('Z', '')}'`;
const SCRIPT = '# Prix en €\ndata = data\n';
const LONG_COST = '123456789012.1234567890123456789012345678';

const scope = (id: string, last: number, { fetcher = 'source', active = 1 } = {}) =>
  `INSERT INTO cloudkitty_storage_states (identifier, scope_key, fetcher, collector, last_processed_timestamp, active)
   VALUES ('${id}', 'project_id', '${fetcher}', 'file', ${time(last)}, ${active})`;
const frame = (tenant: string, begin: number, rate: string, type = 'usage') =>
  `INSERT INTO rated_data_frames (tenant_id, \`begin\`, \`end\`, unit, qty, res_type, rate, \`desc\`)
   VALUES ('${tenant}', ${time(begin)}, ${time(begin + 1)}, 'unit', 1.5, '${type}', ${rate}, '{"id": "vm", "flavor": "s"}')`;
const mapping = (id: string, value: string, cost: string) =>
  `INSERT INTO hashmap_mappings (mapping_id, value, cost, map_type, field_id, group_id)
   VALUES ('${id}', '${value}', ${cost}, 'flat', 1, 1)`;

const SEED = [
  "INSERT INTO modules_state VALUES ('hashmap', 1, 5), ('pyscripts', 0, 2), ('noop', 1, 1), ('collector_gnocchi', 1, 1)",
  "INSERT INTO service_to_collector_mappings VALUES ('volume', 'gnocchi')",
  "INSERT INTO hashmap_services (id, service_id, name) VALUES (1, 's-1', 'usage')",
  "INSERT INTO hashmap_groups (id, group_id, name) VALUES (1, 'g-1', 'compute')",
  "INSERT INTO hashmap_fields (id, field_id, name, service_id) VALUES (1, 'f-1', 'flavor', 1)",
  mapping('m-1', 's', '0.1'),
  mapping('m-2', 'xl', LONG_COST),
  `INSERT INTO hashmap_thresholds (threshold_id, level, cost, map_type, service_id, group_id, tenant_id)
   VALUES ('t-1', 2.5, 0.5, 'rate', 1, 1, 'b')`,
  `INSERT INTO pyscripts_scripts (script_id, name, data, checksum)
   VALUES ('p-1', 'fee', x'${deflateSync(SCRIPT).toString('hex')}', 'c')`,
  ...[scope('a', 1), scope('b', 0), scope('b', 1, { fetcher: 'keystone' })],
  ...[scope('off', 1, { active: 0 }), scope('gone', -500)],
  `INSERT INTO storage_scope_reprocessing_schedule
     (identifier, start_reprocess_time, end_reprocess_time, current_reprocess_time, reason)
   VALUES ('a', ${time(0)}, ${time(1)}, ${time(1)}, 'done'), ('b', ${time(0)}, ${time(1)}, ${time(0)}, 'half'),
     ('nobody', ${time(0)}, ${time(1)}, NULL, 'orphan')`,
  ...[frame('a', 0, '0.1'), frame('b', 0, '1234.567'), frame('a', 0, '0.1'), frame('a', 1, '0', '_NO_DATA_')],
  ...[frame('b', 1, '7'), frame('a', 2, '9')],
];
const IMPORTED_BILL = ['a 0 1.5 0.1', 'a 0 1.5 0.1', 'b 0 1.5 1234.567', 'b 1 1.5 7'];

const makeSite = testSites();
const folder = scratchFolders();
const closers: (() => Promise<unknown>)[] = [];
let mariadb: MariaDb;
let [mysqlUrl, sqliteFile] = ['', ''];

async function change(connection: string, ...statements: string[]) {
  const database = await StateDatabase.open(databaseTarget(connection, ''));
  try {
    for (const statement of statements) await database.execute(statement);
    if (database.dialect === 'sqlite') await database.query('PRAGMA wal_checkpoint(TRUNCATE)');
  } finally {
    await database.close();
  }
}

/** A database of its own, as CloudKitty left it. */
function sqliteCopy() {
  const file = join(folder(), 'cloudkitty.sqlite');
  copyFileSync(sqliteFile, file);
  return `sqlite:///${file}`;
}

/** Margay in this process. Every scope uses 3 units in every period. */
async function openMargay(conf: Conf) {
  const testSite = makeSite({ fetcher: { backend: 'source' }, fetcher_source: { sources: 'a,b' }, ...conf });
  const configFiles = [join(testSite.folder, 'margay.conf')];
  const paths = {
    DEFAULT: { state_path: testSite.folder },
    collect: { metrics_conf: join(testSite.folder, 'metrics.yml') },
    collector_file: { path: join(testSite.folder, 'usage.jsonl') },
  };
  const site = await loadSite({ configFiles, configDirs: [], env: {}, overrides: paths });
  const collector = site.collectors[0];
  const collect = () => [{ groupby: { id: 'vm' }, metadata: { flavor: 's' }, value: '3' }];
  Object.assign(collector, { descriptor: { ...collector.descriptor, create: () => ({ collect }) } });
  const imports = [PipelineModule, ImportModule, DoctorModule];
  const app = await createApplication(site, silentLogger, { imports, upgrade: true });
  closers.push(() => app.close());
  const store = app.get<StorageDriver>(STORAGE_DRIVER);
  return {
    testSite,
    app,
    store,
    query: (sql: string) => app.get(StateDatabase).query(sql),
    run: (options: ImportOptions = {}) => app.get(Importer).run(options),
    rate: (until: number) => app.get(SingleRun).run({ until: hour(until) }),
    cursors: async () =>
      (await app.get(Scopes).list()).map((s) => `${s.scopeId} ${(s.lastProcessed - T0) / 3600} ${s.active}`),
    async bill() {
      const lines: string[] = [];
      for await (const { frame } of store.scan({
        begin: 0,
        end: hour(99),
        scopeIds: 'all',
        filters: new Map(),
      })) {
        for (const [, { groupby, qty, price }] of frame.iterPoints())
          lines.push(`${labelText(groupby.project_id)} ${(frame.period.begin - T0) / 3600} ${qty} ${price}`);
      }
      return lines.sort();
    },
  };
}

beforeAll(async () => {
  mariadb = await startMariaDb();
  [mysqlUrl, sqliteFile] = [await mariadb.createDatabase(), join(folder(), 'cloudkitty.sqlite')];
  const install = async (connection: string) => {
    const conf = `[database]\nconnection = ${connection}\n[storage]\nbackend = sqlalchemy\nversion = 1\n`;
    await installCloudKitty('cloudkitty-17', join(folder({ 'cloudkitty.conf': conf }), 'cloudkitty.conf'));
    await change(connection, ...SEED);
  };
  await Promise.all([mysqlUrl, `sqlite:///${sqliteFile}`].map(install));
}, START_TIMEOUT_MS);

afterEach(() => Promise.all(closers.splice(0).map((close) => close())));
afterAll(() => mariadb?.stop());

test.each(['MariaDB', 'SQLite'])(
  'takes over release 17 with v1 storage in its own %s database',
  async (kind) => {
    const connection = kind === 'MariaDB' ? mysqlUrl : sqliteCopy();
    const margay = await openMargay({
      database: { connection },
      storage: { backend: 'sqlalchemy', version: 1 },
    });
    const { app, query } = margay;
    const findings = async () =>
      (await app.get(Doctor).examine({ end: hour(1) }, new AbortController().signal)).flatMap((check) =>
        check.findings.map(({ code }) => code),
      );

    const trial = await margay.run({ dryRun: true });
    await expect(margay.rate(3)).rejects.toThrow("run 'margay import cloudkitty'");
    expect(await findings()).toContain('import-pending');
    expect([
      await margay.cursors(),
      await margay.bill(),
      await query('SELECT 1 FROM margay_hashmap_rules'),
    ]).toEqual([[], [], []]);

    const report = await margay.run();
    expect(report).toEqual(trial);
    expect(report.notes.join('\n')).toMatch(
      /'b' has 2 rows[^]*not keeping up 'gone'[^]*'nobody' is stopped[^]*as rated: 1/,
    );
    expect(await findings()).not.toContain('import-pending');
    expect(await margay.bill()).toEqual(IMPORTED_BILL);
    expect(await margay.cursors()).toEqual(['a 1 true', 'b 1 true', 'off 1 false', 'gone -500 false']);
    expect(await query('SELECT * FROM margay_hashmap_rules ORDER BY seq')).toMatchObject([
      { id: 'm-1', cost: '0.1', service_id: 's-1', field_id: 'f-1', group_id: 'g-1', start: null, end: null },
      // SQLite kept a float when CloudKitty stored the cost.
      { id: 'm-2', cost: kind === 'MariaDB' ? LONG_COST : '123456789012.12346' },
      { id: 't-1', level: '2.5', cost: '0.5', type: 'rate', tenant_id: 'b', field_id: null },
    ]);
    expect(await query('SELECT id, data, start FROM margay_pyscripts_scripts')).toEqual([
      { id: 'p-1', data: SCRIPT, start: null },
    ]);
    expect(await app.get(ModuleStates).get('hashmap')).toMatchObject({ enabled: true, priority: 5 });
    expect(await app.get(CollectorRouting).listMappings()).toEqual([
      { service: 'volume', collector: 'gnocchi' },
    ]);
    expect((await app.get(CollectorRouting).getState('gnocchi')).enabled).toBe(true);
    const statuses = async () => (await app.get(Tasks).list({ order: 'asc' })).map(({ status }) => status);
    expect(await statuses()).toEqual(['finished', 'pending', 'stopped']);

    expect((await margay.rate(3)).problems).toEqual([]);
    const bill = ['a 0 1.5 0.1', 'a 0 1.5 0.1', 'a 2 3 0.3', 'b 0 1.5 1234.567', 'b 1 3 0.15', 'b 2 3 0.15'];
    expect(await margay.bill()).toEqual(bill);

    await app.get(ModuleStates).update('hashmap', { priority: 9 });
    await app.get(Scopes).update('off', { active: true });
    await app.get(CollectorRouting).deleteMapping('volume');
    await app.get(StateDatabase).execute("DELETE FROM margay_hashmap_catalog WHERE id = 'g-1'");
    const repeat = await margay.run();
    expect(repeat.counts.filter(({ added, updated }) => added + updated > 0)).toEqual([]);
    expect(await margay.bill()).toEqual(bill);
    expect(await margay.cursors()).toEqual(['a 2 true', 'b 2 true', 'off 1 true', 'gone -500 false']);
    expect(await statuses()).toEqual(['finished', 'finished', 'stopped']);
    expect((await app.get(ModuleStates).get('hashmap')).priority).toBe(9);
    expect(await app.get(CollectorRouting).listMappings()).toEqual([]);
    expect(await query("SELECT 1 FROM margay_hashmap_catalog WHERE kind = 'group'")).toEqual([]);
  },
);

test('reads another database, and a repeat brings what changed in CloudKitty alone', async () => {
  const connection = sqliteCopy();
  const file = () => readFileSync(connection.replace('sqlite:///', ''));
  const untouched = file();
  const margay = await openMargay({ import_cloudkitty: { connection } });
  await expect(margay.rate(3)).rejects.toThrow('have not been imported');
  await margay.run();
  expect(file().equals(untouched)).toBe(true);

  await margay.app.get(ModuleStates).update('hashmap', { priority: 9 });
  await margay.app.get(Scopes).reset({ scopeId: ['b'] }, hour(0));
  await change(
    connection,
    "UPDATE hashmap_mappings SET cost = 0.2 WHERE mapping_id = 'm-1'",
    "DELETE FROM hashmap_mappings WHERE mapping_id = 'm-2'",
    "UPDATE modules_state SET priority = 6 WHERE name = 'hashmap'",
    `UPDATE cloudkitty_storage_states SET last_processed_timestamp = ${time(2)} WHERE identifier IN ('a', 'b')`,
  );
  const { notes } = await margay.run();
  expect(notes.join('\n')).toMatch(
    /'hashmap' was set in Margay too[^]*worked on scope 'b'[^]*'m-2' is no longer/,
  );
  expect(await margay.cursors()).toEqual(expect.arrayContaining(['a 2 true', 'b 1 true']));
  expect(await margay.bill()).toEqual([...IMPORTED_BILL, 'a 2 1.5 9'].sort());
  await margay.rate(4);
  expect(await margay.bill()).toContain('a 3 3 0.6');
});

test.each([
  ['keep', ['b 2 1 50', 'b 3 1 50']],
  ['drop', []],
] as const)(
  'points past a cursor go if a stop explains them, and others need a decision: %s',
  async (laterPoints, left) => {
    const margay = await openMargay({ import_cloudkitty: { connection: sqliteCopy() } });
    const stray = (project_id: string, begin: number) => {
      const point = new DataPoint({ unit: 'unit', qty: 1, price: 50, groupby: { project_id, id: 'stray' } });
      return {
        scopeId: project_id,
        frame: new DataFrame({ begin: hour(begin), end: hour(begin + 1) }, [['usage', [point]]]),
      };
    };
    await margay.store.append([stray('a', 2), stray('b', 2), stray('b', 3), stray('first', 0)]);
    await expect(margay.run()).rejects.toThrow("past CloudKitty's cursor for 'b'");
    await margay.run({ laterPoints });
    await margay.rate(4);
    const bill = await margay.bill();
    expect(bill.filter((line) => line.endsWith(' 50'))).toEqual(left);
    expect(bill).toEqual(expect.arrayContaining(['a 2 3 0.3', 'first 0 3 0.3']));
  },
);

test.each([
  [mapping('m-3', 's', '0.7'), 'the mappings m-1 and m-3 both price'],
  ["INSERT INTO modules_state VALUES ('custom', 1, 1)", "the module 'custom', which is not loaded"],
  ["UPDATE pyscripts_scripts SET data = x'00'", "script 'fee' is not compressed"],
  ["UPDATE rated_data_frames SET `desc` = '[' WHERE id = 2", 'row 2 of rated_data_frames'],
])('refuses, and imports nothing, for case %#', async (statement, message) => {
  const connection = sqliteCopy();
  await change(connection, statement);
  const margay = await openMargay({ database: { connection } });
  await expect(margay.run()).rejects.toThrow(message);
  expect([await margay.cursors(), await margay.bill()]).toEqual([[], []]);
  expect(await margay.app.get(ImportGuard).objection()).toBeDefined();
});

test('a wrong source is named without its password', async () => {
  const margay = await openMargay({});
  const failure = (from?: string) => margay.run({ from }).then(String, (error: Error) => error.message);
  const messages = [
    await failure(),
    await failure(`sqlite:///${folder()}/absent.sqlite`),
    await failure('postgresql://user:hunter2@host/db'),
    await failure(mysqlUrl.replace(':secret@', ':hunter2@')),
  ];
  expect(messages.join('\n')).toMatch(
    /not a CloudKitty.*\n.*not a CloudKitty.*\n--from must look.*\ncannot open/,
  );
  expect(messages.join()).not.toContain('hunter2');
});

test('the import can be declined', async () => {
  const margay = await openMargay({ database: { connection: sqliteCopy() } });
  await expect(margay.rate(1)).rejects.toThrow('--decline');
  await margay.testSite.ok(['import', 'cloudkitty', '--decline']);
  await margay.rate(1);
  expect(await margay.bill()).toEqual(['a 0 3 0', 'b 0 3 0']);
});
