import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { PluginKind } from '@margay/sdk';

export const PLUGIN_KINDS: readonly PluginKind[] = ['fetcher', 'collector', 'rating', 'storage'];

export interface PluginName {
  readonly kind: PluginKind;
  readonly name: string;
}

/** What Margay reads of a `package.json`. */
export interface Manifest {
  readonly name?: string;
  readonly version?: string;
  readonly exports?: unknown;
  readonly bundleDependencies?: readonly string[];
  readonly devDependencies?: Readonly<Record<string, string>>;
}

export function readManifest(folder: string): Manifest | undefined {
  const file = join(folder, 'package.json');
  return existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as Manifest) : undefined;
}

/** A folder and all those above it. */
export function ancestorsOf(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...ancestorsOf(dirname(folder))];
}

let own: { folder: string; manifest: Manifest } | undefined;

/** The running `margay` package, be it a checkout or an install. */
export function margayPackage(): { folder: string; manifest: Manifest } {
  for (const folder of own ? [] : ancestorsOf(__dirname)) {
    const manifest = readManifest(folder);
    if (manifest?.name === 'margay') return (own = { folder, manifest });
  }
  if (!own) throw new Error(`${__dirname} does not lie in the margay package`);
  return own;
}

/** The plugins that come with Margay, found without loading any. */
export function bundledPlugins(): PluginName[] {
  const packages = margayPackage().manifest.bundleDependencies ?? [];
  return PLUGIN_KINDS.flatMap((kind) => {
    const prefix = `@margay/${kind}-`;
    const names = packages.filter((name) => name.startsWith(prefix)).map((name) => name.slice(prefix.length));
    return names.map((name) => ({ kind, name }));
  });
}

export function bundledNames(kind: PluginKind): string[] {
  return bundledPlugins().flatMap((plugin) => (plugin.kind === kind ? [plugin.name] : []));
}

/** The section of the configuration that holds a plugin's options. */
export function sectionOf({ kind, name }: PluginName): string {
  return `${kind}_${name}`;
}
