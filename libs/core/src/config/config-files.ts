import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { messageOf } from '@margay/sdk';
import type { Findings } from './findings';
import type { SiteSources } from './sources';

const PROJECTS = ['margay', 'cloudkitty'];

/** Where oslo.config looks for a project's configuration, in its order. */
function candidates(project: string, ending: string, home: string): string[] {
  const folders = [join(home, `.${project}`), home, `/etc/${project}`, '/etc'];
  return folders.map((folder) => join(folder, project + ending));
}

/** The first `margay.conf` and `margay.conf.d`; if there is neither, CloudKitty's. */
export function defaultLocations(env: SiteSources['env']): { file?: string; folder?: string } {
  const home = env?.HOME ?? homedir();
  const found = PROJECTS.map((project) => ({
    file: candidates(project, '.conf', home).find(existsSync),
    folder: candidates(project, '.conf.d', home).find(existsSync),
  }));
  return found.find(({ file, folder }) => file ?? folder) ?? {};
}

/** The files to read, lowest precedence first: those named, then each folder's `*.conf` by name. */
export function listConfigFiles(sources: SiteSources, findings: Findings): string[] {
  const files = [...sources.configFiles];
  const folders = [...sources.configDirs];
  if (files.length === 0 && sources.searchDefaultFiles !== false) {
    const { file, folder } = defaultLocations(sources.env);
    if (file) files.push(file);
    if (folder && folders.length === 0) folders.push(folder);
  }
  for (const folder of folders) {
    try {
      const names = readdirSync(folder).filter((name) => name.endsWith('.conf') && !name.startsWith('.'));
      files.push(...names.sort().map((name) => join(folder, name)));
    } catch (error) {
      findings.faults.add(`--config-dir ${folder}: cannot be read: ${messageOf(error)}`);
    }
  }
  return files.map((file) => resolve(file));
}
