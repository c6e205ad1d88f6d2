import { realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { defaultLocations } from './config-files';
import type { SiteSources } from './sources';

export interface ConfigChoice {
  /** The files to name. With none, the usual places are searched. */
  readonly configFiles: readonly string[];
  /** What to tell the user, if the working folder has a `margay.conf`. */
  readonly remark?: string;
}

type Given = Pick<SiteSources, 'configFiles' | 'configDirs' | 'env'>;

/**
 * Adds a command's own ways to find its configuration: `MARGAY_CONFIG`, and `margay.conf` in the working
 * folder. That file comes last, so a site that is configured in any other way bills the same from every folder.
 */
export function chooseConfig(given: Given, folder = process.cwd()): ConfigChoice {
  if (given.configFiles.length > 0) return { configFiles: given.configFiles };
  const named = (given.env ?? process.env).MARGAY_CONFIG;
  const configFiles = named ? [resolve(folder, named)] : [];
  const local = resolve(folder, 'margay.conf');
  const stats = statsOf(local);
  // The shell makes an empty one for `margay config sample > margay.conf`.
  if (!stats?.isFile() || stats.size === 0) return { configFiles };

  const rival = rivalConfig(given);
  if (rival !== undefined) {
    const path = resolve(folder, rival);
    if (statsOf(path) && realpathSync(path) === realpathSync(local)) return { configFiles };
    return { configFiles, remark: passedOver(`the configuration comes from ${rival}`) };
  }
  if (given.configDirs.length > 0) return { configFiles };
  // A configuration can load code, and anyone may have left this one in a shared folder.
  if (![0, process.getuid?.() ?? stats.uid].includes(stats.uid))
    return { configFiles, remark: passedOver('it belongs to another user') };
  return { configFiles: [local], remark: `using ${local}` };
}

/** The file, folder or variable that a command follows in place of `./margay.conf`, if there is one. */
export function rivalConfig({ env = process.env }: Pick<SiteSources, 'env'> = {}): string | undefined {
  const { file, folder } = defaultLocations(env);
  const variable = Object.keys(env).find((name) => name.startsWith('OS_COLLECT__'));
  return env.MARGAY_CONFIG || (file ?? folder ?? variable);
}

function passedOver(reason: string): string {
  return `warning: ./margay.conf is not read, because ${reason}. To read it, set MARGAY_CONFIG=./margay.conf`;
}

function statsOf(path: string) {
  try {
    return statSync(path);
  } catch {
    // A service may be started in a folder that it cannot read.
    return undefined;
  }
}
