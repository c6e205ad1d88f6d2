import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Plugin } from '@margay/sdk';
import { Findings } from '../config/findings';
import { Layers } from '../config/layers';
import type { SiteSources } from '../config/sources';
import { bundledPlugins, PLUGIN_KINDS, readManifest, type PluginName } from '../plugins/bundled';
import { loadPlugin } from '../plugins/load-plugin';
import { bundledSource, packageFolders, type PluginSource } from '../plugins/locate';
import { isConfigured, readConfiguration } from './load-site';

export interface SurveyedPlugin extends PluginName {
  readonly source: Omit<PluginSource, 'entry'>;
  /** Only a selected plugin has been loaded, and has one. */
  readonly descriptor?: Plugin;
}

export interface PluginSurvey {
  readonly plugins: readonly SurveyedPlugin[];
  /** Why selected plugins could not be loaded. */
  readonly faults: readonly string[];
}

const CONVENTIONAL_NAME = /^margay-([a-z]+)-(.+)$/;

/**
 * The selected plugins, the bundled ones, and the packages named `margay-<kind>-<name>`. It works
 * with no configuration, and with one whose options are not yet complete.
 */
export async function surveyPlugins(sources: SiteSources): Promise<PluginSurvey> {
  const findings = new Findings();
  const layers = new Layers(sources, findings);
  findings.throwIfFaulty();
  const selection = isConfigured(layers)
    ? (await readConfiguration(layers, [], findings)).plugins
    : undefined;
  const selected = PLUGIN_KINDS.flatMap((kind) => selection?.ofKind(kind) ?? []).map(
    ({ descriptor, source }) => ({
      kind: descriptor.kind,
      name: descriptor.name,
      source,
      descriptor,
    }),
  );
  const bundled = bundledPlugins().map((plugin) => ({
    ...plugin,
    source: bundledSource(plugin.kind, plugin.name),
  }));
  const others = [...bundled, ...installedPlugins(layers.folders)].filter(
    ({ source }) => !selected.some((plugin) => plugin.source.location === source.location),
  );
  const plugins = [...selected, ...others].sort(
    (a, b) =>
      PLUGIN_KINDS.indexOf(a.kind) - PLUGIN_KINDS.indexOf(b.kind) || a.name.localeCompare(b.name, 'en'),
  );
  return { plugins, faults: selection?.failures ?? [] };
}

/** The descriptors of the selected plugins, and of the bundled ones whose names those leave free. */
export async function descriptorsOf({ plugins }: PluginSurvey): Promise<Plugin[]> {
  const descriptors: Plugin[] = [];
  for (const { kind, name, source, descriptor } of plugins) {
    const isSelected = plugins.some(
      (other) => other.descriptor && other.kind === kind && other.name === name,
    );
    if (descriptor) descriptors.push(descriptor);
    else if (source.origin === 'bundled' && !isSelected)
      descriptors.push((await loadPlugin(kind, name)).descriptor);
  }
  return descriptors;
}

function installedPlugins(folders: readonly string[]): SurveyedPlugin[] {
  return packageFolders(folders).flatMap((folder) =>
    readdirSync(folder).flatMap((entry) => {
      const [, written, name] = CONVENTIONAL_NAME.exec(entry) ?? [];
      const [kind, location] = [PLUGIN_KINDS.find((known) => known === written), join(folder, entry)];
      if (!kind || !name || !existsSync(location)) return [];
      return [
        { kind, name, source: { origin: 'package', location, version: readManifest(location)?.version } },
      ];
    }),
  );
}
