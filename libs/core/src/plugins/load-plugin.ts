import intersects from 'semver/ranges/intersects';
import validRange from 'semver/ranges/valid';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import {
  ConfigurationError,
  isPlugin,
  messageOf,
  SDK_VERSION,
  type Plugin,
  type PluginKind,
} from '@margay/sdk';
import { suggestion } from '../config/findings';
import { resolvePath } from '../config/section-reader';
import { bundledNames, margayPackage } from './bundled';
import { isPath, locatePlugin, type PluginSource } from './locate';

export type PluginOfKind<Kind extends PluginKind> = Extract<Plugin, { kind: Kind }>;

export interface LoadedPlugin<P extends Plugin = Plugin> {
  readonly descriptor: P;
  readonly source: PluginSource;
}

export const PLUGIN_NAME = /^[a-z0-9][a-z0-9_-]*$/;
const NEEDS_IMPORT = ['ERR_REQUIRE_ESM', 'ERR_REQUIRE_ASYNC_MODULE'];

/** Finds, loads and checks a plugin. Throws a `ConfigurationError` that names it and the remedy. */
export async function loadPlugin<Kind extends PluginKind>(
  kind: Kind,
  reference: string,
  folders: readonly string[] = [],
): Promise<LoadedPlugin<PluginOfKind<Kind>>> {
  const refusal = (reason: string, cause?: unknown) =>
    new ConfigurationError(`the ${kind} plugin '${reference}' ${reason}`, { cause });
  let source: PluginSource | undefined;
  let exported: unknown;
  try {
    source = locatePlugin(kind, reference, folders);
    exported = source && (await importModule(source.entry));
  } catch (error) {
    throw refusal(loadFailure(error), error);
  }
  if (!source) throw refusal(notFound(kind, reference, folders));
  const descriptor = descriptorIn(exported);
  if (!descriptor) {
    throw refusal(
      `(${source.location}) is not a Margay plugin. Its default export must come from defineFetcher, ` +
        'defineCollector, defineRatingModule or defineStorageDriver of margay/sdk.',
    );
  }
  const flaw = flawOf(descriptor, kind);
  if (flaw) throw refusal(flaw);
  return { descriptor: descriptor as PluginOfKind<Kind>, source };
}

async function importModule(entry: string): Promise<unknown> {
  try {
    return createRequire(__filename)(entry) as unknown;
  } catch (error) {
    if (!NEEDS_IMPORT.includes((error as NodeJS.ErrnoException | null)?.code ?? '')) throw error;
    return (await import(pathToFileURL(entry).href)) as unknown;
  }
}

function descriptorIn(exported: unknown): Plugin | undefined {
  if (isPlugin(exported)) return exported;
  const inner = (exported as { default?: unknown } | null | undefined)?.default;
  return isPlugin(inner) ? inner : undefined;
}

function flawOf({ kind, name, sdk, ...descriptor }: Plugin, wanted: PluginKind): string | undefined {
  if (kind !== wanted) return `is a ${kind} plugin. Select it as one, and name a ${wanted} plugin here.`;
  if (typeof sdk !== 'string' || !validRange(sdk)) {
    return `does not say which SDK it needs. Its author must declare a range, such as sdk: '^${SDK_VERSION}'.`;
  }
  // This SDK serves the plugins of every earlier one with its major version, however narrow their range.
  if (!intersects(sdk, `${parseInt(SDK_VERSION)}.0.0 - ${SDK_VERSION}`)) {
    return (
      `needs SDK ${sdk}, but this Margay has SDK ${SDK_VERSION}. ` +
      `Install a version of the plugin that is built for SDK ${SDK_VERSION}, or a Margay that has the SDK it needs.`
    );
  }
  if (typeof name !== 'string' || !PLUGIN_NAME.test(name)) {
    return 'has an invalid name. Its author must declare one of lower-case letters, digits, - and _.';
  }
  return typeof descriptor.create === 'function'
    ? undefined
    : 'has no create function. Its author must add one.';
}

function notFound(kind: PluginKind, reference: string, folders: readonly string[]): string {
  if (isPath(reference)) {
    return `was not found: there is no ${resolvePath(folders[0] ?? '.', reference)}. Correct the path.`;
  }
  const names = bundledNames(kind);
  return (
    `was not found${suggestion(reference, names) || '.'} Choose a bundled one (${names.join(', ')}), give a path ` +
    `that begins with ./ or /, or install its package beside the configuration file or beside Margay.`
  );
}

function loadFailure(error: unknown): string {
  const [reason = ''] = messageOf(error).split('\n');
  let remedy = 'Repair or update the plugin, or take it out of the configuration.';
  if (/Cannot find (module|package) 'margay[/']/.test(reason)) {
    remedy = `Install it beside Margay, or run 'npm install ${margayPackage().folder}' in its folder.`;
  } else if (/Cannot find (module|package)/.test(reason)) {
    remedy = "Run 'npm install' and its build in its folder, or install it again.";
  }
  return `failed to load: ${reason.replace(/\.$/, '')}. ${remedy}`;
}
