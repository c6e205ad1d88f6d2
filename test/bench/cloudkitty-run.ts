import { setTimeout as sleep } from 'node:timers/promises';
import { formatTime } from '@margay/sdk';
import { ApiClient, HASHMAP } from '../support/api-client';
import {
  LOOPBACK,
  pythonEnvironment,
  pythonExecutable,
  startInfluxDb,
  startMariaDb,
  type Sandbox,
} from '../support/servers';
import { installCloudKitty, type CloudKittyRelease as Release } from '../support/servers/cloudkitty';
import { accepts } from '../support/servers/ports';
import { uwsgi } from '../support/servers/uwsgi';
import { checkTotal, inSandbox, owned, secondsOf, summarySeconds } from './measure';
import { startSource } from './source';
import {
  BEGIN,
  endOf,
  HOUR,
  metricsFile,
  projectIds,
  RULES,
  SCRIPT_SURCHARGE,
  type Workload,
} from './workload';

/** CloudKitty stores and sums doubles. */
const TOLERANCE = '1e-9';
const POLL_MS = 500;
const PATIENCE_MS = 900_000;

/** Release 17 hands a script the frame as an object, so the workload's script is put in those terms. */
const SCRIPT = `import decimal
usage = {kind: [point.set_price(point.price + decimal.Decimal('${SCRIPT_SURCHARGE}')) for point in points]
         for kind, points in data.itertypes()}
data = type(data)(data.start, data.end, usage)
`;

const sqlTime = (time: number) => `'${formatTime(time).replace('T', ' ').slice(0, -1)}'`;

/** Times CloudKitty's processor, with two workers, from its start until every project is rated, and checks the bill. */
export function runCloudKitty(
  release: Release,
  workload: Workload,
  { script = false, held = workload } = {},
) {
  return inSandbox(async (sandbox) => {
    const source = await owned(sandbox, startSource(held));
    const store = await owned(sandbox, startInfluxDb());
    const state = await owned(sandbox, startMariaDb());
    const connection = await state.createDatabase();
    const conf = await sandbox.write(
      'cloudkitty.conf',
      `[DEFAULT]
auth_strategy = noauth
transport_url = fake://
api_paste_config = ${await sandbox.write('paste.ini', PASTE)}
[database]
connection = ${connection}
[collect]
collector = prometheus
metrics_conf = ${await sandbox.write('metrics.yml', metricsFile())}
wait_periods = ${Math.ceil((Date.now() / 1000 - endOf(workload)) / HOUR)}
[collector_prometheus]
prometheus_url = ${source.apiUrl}
[fetcher]
backend = source
[fetcher_source]
sources = ${projectIds(workload).join()}
[storage]
backend = influxdb
version = 2
[storage_influxdb]
host = ${store.host}
port = ${store.port}
database = ${await store.createDatabase()}
[orchestrator]
coordination_url = file://${sandbox.path('locks')}
max_workers = 2
max_workers_reprocessing = 0
`,
    );
    await installCloudKitty(release, conf);
    const api = await startApi(sandbox, release, conf);
    await createRules(api, release, script);
    // CloudKitty starts a new project at the present month, so each is entered as rated until the workload's begin.
    const cursors = projectIds(workload).map(
      (id) => `('${id}', 'project_id', 'source', 'prometheus', 1, ${sqlTime(BEGIN - HOUR)})`,
    );
    await state.sql(
      `INSERT INTO cloudkitty_storage_states (identifier, scope_key, fetcher, collector, active, last_processed_timestamp) VALUES ${cursors.join()};
       REPLACE INTO modules_state (name, state, priority) VALUES ('hashmap', 1, 2), ('pyscripts', ${Number(script)}, 1)`,
      connection,
    );

    const behind = `SELECT 1 FROM cloudkitty_storage_states WHERE last_processed_timestamp < ${sqlTime(endOf(workload) - HOUR)} LIMIT 1`;
    const seconds = await secondsOf(async () => {
      const command = pythonExecutable(release, 'cloudkitty-processor');
      const args = ['--config-file', conf];
      const processor = await sandbox.daemon({ name: 'processor', command, args, ready: () => true });
      const deadline = Date.now() + PATIENCE_MS;
      while ((await state.sql(behind, connection)).length > 0) {
        if (Date.now() > deadline || processor.log().includes(' ERROR '))
          throw new Error(`CloudKitty did not finish:\n${processor.log().slice(-4000)}`);
        await sleep(POLL_MS);
      }
      await processor.kill();
    });
    await checkTotal(api, workload, { script, tolerance: TOLERANCE });
    return { seconds, summarySeconds: await summarySeconds(api, workload) };
  });
}

const PASTE = `[pipeline:cloudkitty+noauth]
pipeline = ck_api
[app:ck_api]
paste.app_factory = cloudkitty.api.app:app_factory
`;

async function startApi(sandbox: Sandbox, release: Release, conf: string): Promise<ApiClient> {
  const port = await sandbox.port();
  // The current release reads the token middleware's options even without Keystone.
  const application = [
    '--eval',
    'import keystonemiddleware.auth_token, cloudkitty.api.app as app; application = app.build_wsgi_app()',
  ];
  await sandbox.daemon({
    name: 'api',
    ...uwsgi(port, [
      '--virtualenv',
      pythonEnvironment(release),
      ...application,
      '--pyargv',
      `--config-file ${conf}`,
    ]),
    ready: () => accepts(port),
  });
  return new ApiClient(`http://${LOOPBACK}:${port}`);
}

async function createRules(api: ApiClient, release: Release, script: boolean): Promise<void> {
  const ids = new Map<string, string>();
  const idOf = async (kind: string, body: { name: string; service_id?: string }) => {
    if (!ids.has(body.name))
      ids.set(body.name, (await api.ok('POST', `${HASHMAP}/${kind}s/`, body)).body[`${kind}_id`]);
    return ids.get(body.name);
  };
  // Only newer releases give a mapping a lifetime, and they want it named.
  const dated = release === 'cloudkitty';
  for (const [index, { service, field, tenant, level, ...terms }] of RULES.entries()) {
    const service_id = await idOf('service', { name: service });
    const owner = field ? { field_id: await idOf('field', { name: field, service_id }) } : { service_id };
    const rule = { ...owner, ...terms, tenant_id: tenant };
    if (level) await api.ok('POST', `${HASHMAP}/thresholds/`, { ...rule, level: String(level) });
    else if (!dated) await api.ok('POST', `${HASHMAP}/mappings/`, rule);
    else
      await api.ok('POST', `${HASHMAP}/mappings/?force=true`, {
        ...rule,
        name: `rule-${index}`,
        start: '2026-01-01T00:00:00',
      });
  }
  if (script)
    await api.ok('POST', '/v1/rating/module_config/pyscripts/scripts/', { name: 'surcharge', data: SCRIPT });
}
