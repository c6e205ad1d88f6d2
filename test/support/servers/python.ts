import { join } from 'node:path';

import { CACHE_DIR, installed } from './installation';

/** The Python environments of `scripts/install-servers.sh`, with the executables of each. */
interface Executables {
  /** The current CloudKitty server. Its API is the WSGI module `cloudkitty.wsgi.api`. */
  cloudkitty:
    | 'python'
    | 'oslo-config-generator'
    | 'cloudkitty-processor'
    | 'cloudkitty-dbsync'
    | 'cloudkitty-storage-init';
  /** Debian's CloudKitty 17. */
  'cloudkitty-17': Executables['cloudkitty'] | 'cloudkitty-api';
  /** The current client, Tempest and CloudKitty's Tempest plugin. */
  client: 'python' | 'cloudkitty' | 'tempest' | 'stestr';
  'client-4.6': 'python' | 'cloudkitty';
  schemathesis: 'python' | 'schemathesis';
  /** A Gnocchi that honours the history of resources, on Debian's libraries. */
  'gnocchi-4.7': 'python' | 'gnocchi-upgrade' | 'gnocchi-metricd';
  aetos: 'python';
  /** monasca-api, on Debian's OpenStack libraries. */
  monasca: 'python';
}

export type PythonEnvironment = keyof Executables;

/** The root of a virtual environment, as uWSGI's `--virtualenv` wants it. */
export function pythonEnvironment(environment: PythonEnvironment): string {
  const dir = join(CACHE_DIR, 'python', environment);
  installed(join(dir, '.installed'));
  return dir;
}

/** The path of an executable, such as `pythonExecutable('client', 'cloudkitty')`. */
export function pythonExecutable<E extends PythonEnvironment>(environment: E, name: Executables[E]): string {
  return installed(join(pythonEnvironment(environment), 'bin', name));
}
