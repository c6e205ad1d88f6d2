import { mkdir } from 'node:fs/promises';

import { authtokenSection, type Keystone } from './keystone';
import type { Prometheus } from './prometheus';
import { pythonEnvironment } from './python';
import { LOOPBACK } from './loopback';
import { answers } from './ports';
import { Sandbox, type ServerControl } from './sandbox';
import { uwsgi } from './uwsgi';

/** Puts Aetos in front of a Prometheus without TLS, and enters it in the catalog. */
export function startAetos(keystone: Keystone, prometheus: Prometheus): Promise<ServerControl> {
  return Sandbox.open('aetos', async (sandbox) => {
    await mkdir(sandbox.path('.aetos'));
    await sandbox.write(
      '.aetos/aetos.conf',
      `[DEFAULT]
auth_mode = keystone
[prometheus]
host = ${LOOPBACK}
port = ${new URL(prometheus.url).port}
project_label_name = project_id
${authtokenSection(keystone)}`,
    );
    const port = await sandbox.port();
    const url = `http://${LOOPBACK}:${port}`;
    const control = await sandbox.daemon({
      name: 'aetos',
      ...uwsgi(port, ['--virtualenv', pythonEnvironment('aetos'), '--module', 'aetos.wsgi.api']),
      ready: () => answers(`${url}/healthcheck`),
    });
    await keystone.register('metric-storage', 'aetos', url);
    return control;
  });
}
