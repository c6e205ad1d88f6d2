import { mkdir } from 'node:fs/promises';

import { startInfluxDb } from './influxdb';
import { authtokenSection, type Keystone, KEYSTONE_REGION } from './keystone';
import { pythonEnvironment } from './python';
import { LOOPBACK } from './loopback';
import { Sandbox, type ServerControl } from './sandbox';
import { uwsgi } from './uwsgi';

export interface MonascaSample {
  readonly name: string;
  /** The project that stores the metric, which need not be the one that it is about. */
  readonly tenantId: string;
  readonly dimensions: Readonly<Record<string, string>>;
  readonly value: string;
  readonly time: number;
}

/** Members may read their own project's metrics, and admins any project's. */
export interface Monasca extends ServerControl {
  /** Ends in `/v2.0`. */
  readonly url: string;
  /** Writes straight to InfluxDB, since there is no Kafka. */
  write(samples: readonly MonascaSample[]): Promise<void>;
}

const PASTE_CONFIG = `[pipeline:main]
pipeline = request_id auth api
[app:api]
paste.app_factory = monasca_api.api.server:launch
[filter:auth]
paste.filter_factory = monasca_api.healthcheck.keystone_protocol:filter_factory
[filter:request_id]
paste.filter_factory = oslo_middleware.request_id:RequestId.factory
`;

const WSGI_FILE = `import os
from monasca_api.api import server
application = server.get_wsgi_app(config_base_path=os.environ["HOME"])
`;

/** Starts monasca-api on its own InfluxDB, and enters it in the catalog as `monasca`. */
export function startMonasca(keystone: Keystone): Promise<Monasca> {
  return Sandbox.open('monasca', async (sandbox) => {
    const influx = await startInfluxDb();
    sandbox.defer(() => influx.stop());
    const database = await influx.createDatabase('mon');
    // It looks for this file under the home folder before it reads its arguments.
    await mkdir(sandbox.path('.monasca'));
    await sandbox.write(
      '.monasca/monasca-api.conf',
      `[DEFAULT]
region = ${KEYSTONE_REGION}
enable_logs_api = false
use_stderr = true
[messaging]
driver = monasca_api.common.messaging.fake_publisher:FakePublisher
[kafka]
uri = ${influx.host}:${await sandbox.port()}
[database]
connection = sqlite:///${sandbox.path('monasca.db')}
[security]
default_authorized_roles = member
[influxdb]
ip_address = ${influx.host}
port = ${influx.port}
user = monasca
password = unused
${authtokenSection(keystone)}`,
    );
    await sandbox.write('api-config.ini', PASTE_CONFIG);
    const port = await sandbox.port();
    const root = `http://${LOOPBACK}:${port}`;
    const wsgiFile = await sandbox.write('application.py', WSGI_FILE);
    const control = await sandbox.daemon({
      name: 'monasca',
      ...uwsgi(port, ['--virtualenv', pythonEnvironment('monasca'), '--wsgi-file', wsgiFile]),
      env: { PBR_VERSION: '11.0.0' },
      ready: async () => (await fetch(root, { method: 'HEAD' })).status === 401,
    });
    const url = `${root}/v2.0`;
    await keystone.register('monitoring', 'monasca', url);
    return {
      ...control,
      url,
      write: (samples) => influx.write(database, samples.map(toLine).join('\n'), 's'),
    };
  });
}

function toLine({ name, tenantId, dimensions, value, time }: MonascaSample): string {
  const tags = Object.entries({ _region: KEYSTONE_REGION, _tenant_id: tenantId, ...dimensions });
  const text = tags.map((tag) => tag.map((part) => part.replace(/[ ,=]/g, '\\$&')).join('=')).join();
  return `${name},${text} value=${value},value_meta="{}" ${time}`;
}
