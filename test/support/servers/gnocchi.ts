import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';

import { basicAuth, type JsonRequest, jsonRequests } from './http';
import { installed } from './installation';
import { authtokenSection, type Keystone } from './keystone';
import { startMariaDb } from './mariadb';
import { pythonEnvironment } from './python';
import { LOOPBACK } from './loopback';
import { START_TIMEOUT_MS } from './daemon';
import { answers } from './ports';
import { Sandbox, type ServerControl } from './sandbox';
import { uwsgi } from './uwsgi';

const PASTE_CONFIG = '/usr/lib/python3/dist-packages/gnocchi/rest/api-paste.ini';
const ADMIN = basicAuth({ username: 'admin', password: '' });

export interface GnocchiOptions {
  /** Also serves the data behind this Keystone, and enters that API in its catalog. */
  readonly keystone?: Keystone;
  /** The most resources in one reply: Gnocchi's `max_limit`, 1000 by default. */
  readonly pageSize?: number;
  /** Debian's 4.4, the default, ignores the history of resources. 4.7 is started without Keystone. */
  readonly version?: '4.4' | '4.7';
}

/** The fault methods act on the API at `url`. */
export interface Gnocchi extends ServerControl {
  /** The API behind Keystone if there is one, otherwise `basicUrl`. */
  readonly url: string;
  /** The API with basic authentication, whose administrator is `admin`. */
  readonly basicUrl: string;
  /** Calls a path such as `/v1/resource_type` as the administrator. */
  readonly request: JsonRequest;
  /** Waits until every measure posted so far can be read. */
  settle(): Promise<void>;
  /** The daemon that makes posted measures readable. */
  readonly metricd: ServerControl;
  /** Runs SQL on the indexer, which is the only way to back-date a revision. */
  sql(statements: string): Promise<string[][]>;
}

export function startGnocchi(options: GnocchiOptions = {}): Promise<Gnocchi> {
  const { keystone, pageSize = 1000, version } = options;
  const root = version === '4.7' ? pythonEnvironment('gnocchi-4.7') : undefined;
  const bin = `${root ?? '/usr'}/bin`;
  return Sandbox.open('gnocchi', async (sandbox) => {
    const indexer = await startMariaDb();
    sandbox.defer(() => indexer.stop());
    const settings = `[DEFAULT]
coordination_url = file://${sandbox.path('locks')}
[indexer]
url = ${await indexer.createDatabase('gnocchi')}
[storage]
driver = file
file_basepath = ${sandbox.path('data')}
[metricd]
workers = 1
metric_processing_delay = 1
metric_reporting_delay = -1
[api]
max_limit = ${pageSize}
`;
    const config = await sandbox.write('basic.conf', `${settings}auth_mode = basic\n`);
    await sandbox.run(`${bin}/gnocchi-upgrade`, ['--config-file', config, '--sacks-number', '2']);
    const metricd = await sandbox.daemon({
      name: 'metricd',
      command: `${bin}/gnocchi-metricd`,
      args: ['--config-file', config],
      ready: () => true,
    });
    const basic = await startApi(sandbox, 'basic', config, root);
    const main = keystone ? await startKeystoneApi(sandbox, settings, keystone) : basic;

    const request = jsonRequests(basic.url, () => ADMIN);
    return {
      ...main,
      basicUrl: basic.url,
      request,
      metricd,
      settle: () => settle(request),
      sql: (statements) => indexer.sql(statements, 'gnocchi'),
    };
  });
}

type Api = ServerControl & { readonly url: string };

/** Not through the `gnocchi-api` command, which forks workers by the number of processors. */
async function startApi(sandbox: Sandbox, mode: string, config: string, root?: string): Promise<Api> {
  const port = await sandbox.port();
  const url = `http://${LOOPBACK}:${port}`;
  const control = await sandbox.daemon({
    name: `gnocchi-${mode}`,
    ...uwsgi(port, [
      ...(root ? ['--virtualenv', root] : []),
      '--module',
      'gnocchi.rest.wsgi',
      '--pyargv',
      `--config-file ${config}`,
    ]),
    ready: () => answers(`${url}/`),
  });
  return { ...control, url };
}

async function startKeystoneApi(sandbox: Sandbox, settings: string, keystone: Keystone): Promise<Api> {
  // The token middleware ignores --config-file, and has to be pointed at the file separately.
  const paste = (await readFile(installed(PASTE_CONFIG), 'utf8')).replace(
    '[filter:keystone_authtoken]',
    `$&\noslo_config_file = ${sandbox.path('keystone.conf')}`,
  );
  const config = await sandbox.write(
    'keystone.conf',
    `${settings}auth_mode = keystone
paste_config = ${await sandbox.write('paste.ini', paste)}
${authtokenSection(keystone)}`,
  );
  const api = await startApi(sandbox, 'keystone', config);
  await keystone.register('metric', 'gnocchi', api.url);
  return api;
}

async function settle(request: JsonRequest): Promise<void> {
  const deadline = Date.now() + START_TIMEOUT_MS;
  let failure: unknown;
  while (Date.now() < deadline) {
    // Gnocchi sometimes drops this request just after its start.
    const status = await request<{ storage: { summary: { measures: number } } }>(
      'GET',
      '/v1/status?details=false',
    ).catch((error: unknown) => void (failure = error));
    if (status?.storage.summary.measures === 0) return;
    await sleep(250);
  }
  throw new Error('Gnocchi did not process its measures in time', { cause: failure });
}
