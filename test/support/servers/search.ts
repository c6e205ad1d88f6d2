import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';

import { basicAuth, type Credentials, type JsonRequest, jsonRequests } from './http';
import { CACHE_DIR, installed } from './installation';
import { LOOPBACK } from './loopback';
import { Sandbox, type ServerControl } from './sandbox';
import { bcrypt, createCertificate } from './secrets';

const JVM_DIR = '/usr/lib/jvm';

/** Quick to start and small, at the cost of peak speed. */
const JVM_OPTIONS = '-Xms768m -Xmx768m -XX:TieredStopAtLevel=1 -XX:-AlwaysPreTouch';

const LOG_TO_CONSOLE = `appender.console.type = Console
appender.console.name = console
appender.console.layout.type = PatternLayout
appender.console.layout.pattern = %d %p %c{1} %m%n
rootLogger.level = info
rootLogger.appenderRef.console.ref = console
`;

/** Whether to test the older Elasticsearch and the newer OpenSearch too. */
export const ALL_VERSIONS = Boolean(process.env.MARGAY_TEST_ALL_VERSIONS);

type Settings = Readonly<Record<string, string | number | boolean | readonly string[]>>;

export interface OpenSearchOptions {
  /** 2 by default; 3 is installed with `MARGAY_TEST_ALL_VERSIONS`. */
  readonly major?: 2 | 3;
  /** More node settings, such as `{ 'thread_pool.write.queue_size': 1 }`. */
  readonly settings?: Settings;
}

export interface ElasticsearchOptions {
  /** 8 by default; 7 is installed with `MARGAY_TEST_ALL_VERSIONS`. */
  readonly major?: 7 | 8;
  readonly settings?: Settings;
  /** Demands the credentials of this user, who may read, write and manage indices, but not the cluster. */
  readonly auth?: Credentials;
  /** Serves HTTPS with a self-signed certificate, which `request` does not trust. Needs `auth`. */
  readonly tls?: boolean;
}

/**
 * One node with no optional modules: no scripts and no `_delete_by_query`; on Elasticsearch no data
 * streams or API keys (nor `GET /` on 8), and on OpenSearch no security.
 */
export interface SearchServer extends ServerControl {
  readonly url: string;
  readonly port: number;
  /** With `tls`, the certificate to trust. */
  readonly caFile: string | undefined;
  /** Calls a path such as `/cloudkitty/_count`, as the user if there is one. */
  readonly request: JsonRequest;
}

export function startOpenSearch({ major = 2, settings }: OpenSearchOptions = {}): Promise<SearchServer> {
  return Sandbox.open('opensearch', async (sandbox) => {
    await copyDistribution(sandbox, `opensearch-${major}`);
    const { control, port } = await startNode(
      sandbox,
      'opensearch',
      { ...settings },
      {
        OPENSEARCH_JAVA_HOME: javaHome(major === 3 ? 21 : 17),
        OPENSEARCH_JAVA_OPTS: JVM_OPTIONS,
        OPENSEARCH_TMPDIR: sandbox.path('tmp'),
      },
    );
    const url = `http://${LOOPBACK}:${port}`;
    return { ...control, url, port, caFile: undefined, request: jsonRequests(url) };
  });
}

export function startElasticsearch(options: ElasticsearchOptions = {}): Promise<SearchServer> {
  const { major = 8, auth, tls = false } = options;
  return Sandbox.open('elasticsearch', async (sandbox) => {
    await copyDistribution(sandbox, `elasticsearch-${major}`);
    if (auth) await addUser(sandbox, auth);
    const settings = {
      'xpack.security.enabled': auth !== undefined,
      ...(tls && (await enableTls(sandbox))),
      ...options.settings,
    };
    const { control, port } = await startNode(sandbox, 'elasticsearch', settings, {
      ES_JAVA_HOME: javaHome(17),
      ES_JAVA_OPTS: JVM_OPTIONS,
      ES_TMPDIR: sandbox.path('tmp'),
    });
    const url = `${tls ? 'https' : 'http'}://${LOOPBACK}:${port}`;
    const request = jsonRequests(url, () => (auth ? basicAuth(auth) : {}));
    return { ...control, url, port, caFile: tls ? sandbox.path('localhost-cert.pem') : undefined, request };
  });
}

/** The server writes into its own tree, and its account may be unable to read the cache. */
async function copyDistribution(sandbox: Sandbox, name: string): Promise<void> {
  const source = join(CACHE_DIR, 'search', name);
  installed(join(source, '.installed'));
  await sandbox.run('/bin/cp', ['-R', join(source, 'home'), sandbox.path('home')]);
  await mkdir(sandbox.path('tmp'));
}

async function startNode(
  sandbox: Sandbox,
  product: string,
  settings: Settings,
  env: NodeJS.ProcessEnv,
): Promise<{ control: ServerControl; port: number }> {
  const port = await sandbox.port();
  const node = {
    'discovery.type': 'single-node',
    'network.host': LOOPBACK,
    'http.port': port,
    'transport.port': await sandbox.port(),
    'cluster.routing.allocation.disk.threshold_enabled': false,
    ...settings,
  };
  await sandbox.write(`home/config/${product}.yml`, JSON.stringify(node, null, 2));
  await sandbox.write('home/config/log4j2.properties', LOG_TO_CONSOLE);
  const account = await sandbox.dropRoot();
  const control = await sandbox.daemon({
    name: product,
    command: sandbox.path('home', 'bin', product),
    args: [],
    env,
    account,
    ready: (log) => / Node started/.test(log()) && / recovered \[\d+\] indices/.test(log()),
  });
  return { control, port };
}

async function addUser(sandbox: Sandbox, { username, password }: Credentials): Promise<void> {
  await sandbox.write('home/config/users', `${username}:${await bcrypt(sandbox, password)}\n`);
  await sandbox.write('home/config/users_roles', `rating:${username}\n`);
  const role = "rating:\n  indices: [{ names: ['*'], privileges: [read, write, manage] }]\n";
  await sandbox.write('home/config/roles.yml', role);
}

async function enableTls(sandbox: Sandbox): Promise<Settings> {
  const { certFile, keyFile } = await createCertificate(sandbox);
  await sandbox.run('/bin/cp', [certFile, keyFile, sandbox.path('home', 'config')]);
  return {
    'xpack.security.http.ssl.enabled': true,
    'xpack.security.http.ssl.certificate': 'localhost-cert.pem',
    'xpack.security.http.ssl.key': 'localhost-key.pem',
  };
}

/** The oldest installed Java of at least that release: newer ones drop the security manager. */
function javaHome(minimum: number): string {
  const [oldest] = readdirSync(installed(JVM_DIR))
    .map((name) => join(JVM_DIR, name))
    .filter((home) => existsSync(join(home, 'release')))
    .map((home) => ({
      home,
      release: Number(/JAVA_VERSION="(\d+)/.exec(readFileSync(join(home, 'release'), 'utf8'))?.[1]),
    }))
    .filter(({ release }) => release >= minimum)
    .sort((a, b) => a.release - b.release);
  if (!oldest) throw new Error(`This server needs Java ${minimum} or later, in ${JVM_DIR}.`);
  return oldest.home;
}
