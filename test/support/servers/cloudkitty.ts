import { pythonExecutable } from './python';
import { Sandbox, type ServerControl } from './sandbox';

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
