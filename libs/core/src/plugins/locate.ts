import { existsSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, join } from 'node:path';
import { isRecord, type PluginKind } from '@margay/sdk';
import { resolvePath } from '../config/section-reader';
import { ancestorsOf, bundledNames, margayPackage, readManifest } from './bundled';

/** Where a plugin's code is. */
export interface PluginSource {
  readonly origin: 'bundled' | 'package' | 'path';
  /** What to load: a file, or the package of a bundled plugin. */
  readonly entry: string;
  /** Its folder or file; for a bundled plugin, its package. */
  readonly location: string;
  readonly version?: string;
}

const PACKAGE_NAME = /^(@[\w.-]+\/)?\w[\w.-]*$/;
const CONDITIONS = ['node', 'import', 'require', 'default'];

export function isPath(reference: string): boolean {
  return isAbsolute(reference) || /^(\.{1,2}|~)([/\\]|$)/.test(reference) || !PACKAGE_NAME.test(reference);
}

export function bundledSource(kind: PluginKind, name: string): PluginSource {
  const entry = `@margay/${kind}-${name}`;
  return { origin: 'bundled', entry, location: entry, version: margayPackage().manifest.version };
}

/**
 * The `node_modules` folders in which packages are looked for: those that serve `folders`, the
 * working folder, and Margay itself. Margay is also taken at the place that its command was linked
 * from, since Node resolves the link of an `npm link` or a `file:` install.
 */
export function packageFolders(folders: readonly string[]): string[] {
  const command = dirname(process.argv[1] ?? process.execPath);
  const starts = [...folders, process.cwd(), margayPackage().folder, command];
  const local = starts.flatMap(ancestorsOf).map((folder) => join(folder, 'node_modules'));
  const global = [command, dirname(process.execPath)].map((bin) => join(bin, '..', 'lib', 'node_modules'));
  return [...new Set([...local, ...global])].filter((folder) => existsSync(folder));
}

/** Finds a bundled name, a package or a path. A relative path starts from the first of `folders`. */
export function locatePlugin(
  kind: PluginKind,
  reference: string,
  folders: readonly string[],
): PluginSource | undefined {
  const name = reference.replace(`@margay/${kind}-`, '');
  if (bundledNames(kind).includes(name)) return bundledSource(kind, name);
  const path = resolvePath(folders[0] ?? '.', reference);
  if (isPath(reference)) return existsSync(path) ? sourceAt(path, 'path') : undefined;
  // The conventional name goes first, so that `redis` does not find the client library of that name.
  const places = [`margay-${kind}-${reference}`, reference].flatMap((name) =>
    packageFolders(folders).map((folder) => join(folder, name)),
  );
  const installed = places.find((place) => existsSync(join(place, 'package.json')));
  if (installed) return sourceAt(installed, 'package');
  return /\.[cm]?js$/.test(path) && existsSync(path) ? sourceAt(path, 'path') : undefined;
}

function sourceAt(location: string, origin: PluginSource['origin']): PluginSource {
  const real = realpathSync(location);
  if (!statSync(real).isDirectory()) return { origin, entry: real, location };
  const manifest = readManifest(real);
  const exported = exportedFile(manifest?.exports);
  const entry = exported === undefined ? createRequire(__filename).resolve(`${real}/`) : join(real, exported);
  return { origin, entry, location, version: manifest?.version };
}

/** Node resolves `exports` only from a package's name, and only for one of `import` and `require`. */
function exportedFile(target: unknown): string | undefined {
  if (typeof target === 'string') return target;
  if (Array.isArray(target)) return target.map(exportedFile).find(Boolean);
  if (!isRecord(target)) return undefined;
  const usable = Object.keys(target).filter((key) => key === '.' || CONDITIONS.includes(key));
  return usable.map((key) => exportedFile(target[key])).find(Boolean);
}
