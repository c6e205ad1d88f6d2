import { join } from 'node:path';
import { LOOPBACK } from './loopback';
import { answers } from './ports';
import { pythonEnvironment, pythonExecutable } from './python';
import { Sandbox, type ServerControl } from './sandbox';
import { uwsgi } from './uwsgi';

export type CloudKittyRelease = 'cloudkitty' | 'cloudkitty-17';

/** Lets a real CloudKitty create its tables and its store. */
export function installCloudKitty(release: CloudKittyRelease, configFile: string): Promise<void> {
  return Sandbox.open('cloudkitty', async (sandbox) => {
    const flags = ['--config-file', configFile];
    await sandbox.run(pythonExecutable(release, 'cloudkitty-dbsync'), [...flags, 'upgrade']);
    await sandbox.run(pythonExecutable(release, 'cloudkitty-storage-init'), flags);
    await sandbox.close();
  });
}

/** Starts the current CloudKitty's processor, and resolves once `reached` gives true. */
export function runCloudKittyUntil(
  configFile: string,
  env: NodeJS.ProcessEnv,
  reached: () => Promise<boolean>,
): Promise<ServerControl> {
  return Sandbox.open('cloudkitty', (sandbox) =>
    sandbox.daemon({
      name: 'cloudkitty-processor',
      command: pythonExecutable('cloudkitty', 'cloudkitty-processor'),
      args: ['--config-file', configFile],
      env,
      ready: (log) => log().includes('Traceback') || reached(),
    }),
  );
}

/** Stores frames, each of one project, through the current CloudKitty's storage driver. */
export function storeInCloudKitty(configFile: string, frames: readonly object[]): Promise<void> {
  return Sandbox.open('cloudkitty', async (sandbox) => {
    const script = join(__dirname, '../../fixtures/cloudkitty-store.py');
    const file = await sandbox.write('frames.json', JSON.stringify(frames));
    await sandbox.run(pythonExecutable('cloudkitty', 'python'), [script, configFile, file]);
    await sandbox.close();
  });
}

const PASTE = `[pipeline:cloudkitty+noauth]
pipeline = api
[pipeline:cloudkitty+keystone]
pipeline = tokens api
[app:api]
paste.app_factory = cloudkitty.api.app:app_factory
[filter:tokens]
paste.filter_factory = cloudkitty.api.middleware:AuthTokenMiddleware.factory
acl_public_routes = /
`;

/** The current CloudKitty's API. */
export function startCloudKittyApi(configFile: string): Promise<ServerControl & { url: string }> {
  return Sandbox.open('cloudkitty', async (sandbox) => {
    const port = await sandbox.port();
    const url = `http://${LOOPBACK}:${port}`;
    const application = ['--module', 'cloudkitty.wsgi.api', '--pyargv', `--config-file ${configFile}`];
    const control = await sandbox.daemon({
      name: 'cloudkitty-api',
      ...uwsgi(port, ['--virtualenv', pythonEnvironment('cloudkitty'), ...application]),
      env: { OS_DEFAULT__API_PASTE_CONFIG: await sandbox.write('paste.ini', PASTE) },
      ready: () => answers(url),
    });
    return { ...control, url };
  });
}
