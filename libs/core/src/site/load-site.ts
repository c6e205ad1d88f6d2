import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigurationError, type CollectorPlugin } from '@margay/sdk';
import { Findings } from '../config/findings';
import { Layers } from '../config/layers';
import { checkNotify } from '../config/notify-options';
import { placeOf, SectionReader } from '../config/section-reader';
import { HOST_SECTIONS, type Settings } from '../config/settings';
import type { AppSection, SiteSources } from '../config/sources';
import { YamlFile } from '../config/yaml-file';
import { locatePlugin } from '../plugins/locate';
import { PluginSelection } from '../plugins/plugin-selection';
import { checkConnections } from './check-connections';
import { FOREIGN_STORES, WAY_TO_IMPORT } from './foreign-stores';
import { completeSite } from './loaded-site';
import { MetricRouting } from './metric-routing';
import { readMetricEntries, type MetricEntry } from './metrics-file';
import type { MetricDefinition, Site } from './site';
import { warnOfUnknownOptions } from './unknown-options';

const NO_CONFIGURATION =
  'no configuration was found in /etc/margay, /etc/cloudkitty, your home or this folder. Name one with ' +
  "--config-file FILE or MARGAY_CONFIG. 'margay init' writes one to start from, and 'margay demo' needs none.";

/**
 * Reads and checks the configuration and the metrics, and loads the plugins that they name. It
 * starts nothing and uses no network. Throws one `ConfigurationError` with all the faults.
 */
export async function loadSite(sources: SiteSources): Promise<Site> {
  const findings = new Findings();
  const layers = new Layers(sources, findings);
  // What is missing from a file that could not be read would bury the cause.
  if (layers.sections.size === 0) findings.throwIfFaulty();
  if (!isConfigured(layers)) throw new ConfigurationError(NO_CONFIGURATION);

  const read = await readConfiguration(layers, sources.appSections ?? [], findings);
  const { reader, settings, plugins, fetcher, collector, storage, metrics } = read;
  warnOfUnknownOptions(reader, findings);

  if (findings.faults.size > 0 || !fetcher || !collector || !storage) {
    // A misspelt option is often why a required one is missing.
    const hints = [...findings.warnings].filter((warning) =>
      /did you mean|belongs in|indented|like a comment/.test(warning),
    );
    throw new ConfigurationError([...findings.faults, ...hints.map((hint) => `warning: ${hint}`)]);
  }
  const parts = {
    configFiles: layers.files,
    configFolders: layers.folders,
    settings,
    warnings: [...findings.warnings],
    unusedOptions: [...findings.unused],
    metrics: metrics.definitions,
    metricsDocument: metrics.document,
    fetcher,
    collectors: [collector, ...plugins.ofKind('collector').filter((other) => other !== collector)] as const,
    ratingModules: plugins.ofKind('rating'),
    storage,
  };
  return completeSite(parts, reader, metrics.entries);
}

/** A container may be configured through its environment alone. */
export function isConfigured(layers: Layers): boolean {
  return layers.files.length > 0 || layers.sections.has('collect');
}

/** Reads as much as it can. What has a fault is left out, and noted in `findings`. */
export async function readConfiguration(
  layers: Layers,
  appSections: readonly AppSection[],
  findings: Findings,
) {
  const reader = new SectionReader(layers);
  const settings = readSettings(reader, appSections, findings);
  const plugins = new PluginSelection(reader, findings);
  const { fetcher, collector, storage } = await selectPlugins(settings, plugins, findings);
  const metrics = await loadMetrics(settings, layers, plugins, collector?.descriptor, findings);
  return { reader, settings, plugins, fetcher, collector, storage, metrics };
}

function readSettings(
  reader: SectionReader,
  appSections: readonly AppSection[],
  findings: Findings,
): Settings {
  const hostSections = Object.entries(HOST_SECTIONS).map(([name, options]) => ({ name, options }));
  for (const { name, options } of [...hostSections, ...appSections]) reader.declare(name, options);
  const settings = Object.fromEntries(
    hostSections.map((section) => [section.name, reader.read(section, findings)]),
  ) as Settings;
  for (const section of appSections) reader.read(section, findings);
  checkConnections(reader.layers, settings, findings);
  checkNotify(reader.layers, findings);
  return {
    ...settings,
    collect: { ...settings.collect, metrics_conf: metricsPath(settings, reader.layers) },
    storage: { ...settings.storage, backend: storageBackend(settings, reader.layers) },
  };
}

function metricsPath({ collect }: Settings, layers: Layers): string {
  if (layers.get('collect', 'metrics_conf')) return collect.metrics_conf;
  const beside = layers.folders.map((folder) => join(folder, 'metrics.yml'));
  return [collect.metrics_conf, ...beside].find((file) => existsSync(file)) ?? collect.metrics_conf;
}

function storageBackend({ storage }: Settings, layers: Layers): string {
  if (storage.backend === 'sqlalchemy') return 'sql';
  return storage.backend ?? (layers.sections.has('storage_influxdb') ? 'influxdb' : 'sql');
}

async function selectPlugins(settings: Settings, plugins: PluginSelection, findings: Findings) {
  const at = plugins.mentionIn.bind(plugins);
  const fetcher = await plugins.select('fetcher', settings.fetcher.backend, at('fetcher', 'backend'));
  const collector = await plugins.select('collector', settings.collect.collector, at('collect', 'collector'));
  for (const reference of settings.collect.extra_collectors ?? []) {
    await plugins.select('collector', reference, at('collect', 'extra_collectors'));
  }
  for (const reference of settings.rating.modules ?? []) {
    await plugins.select('rating', reference, at('rating', 'modules'));
  }
  const [{ backend = '' }, mention] = [settings.storage, at('storage', 'backend')];
  if (FOREIGN_STORES.has(backend) && !locatePlugin('storage', backend, [mention.folder])) {
    findings.faults.add(
      `${mention.place}: Margay cannot read CloudKitty's ${backend} store. In a copy of this file choose another, such as sql, and ${WAY_TO_IMPORT}`,
    );
    return { fetcher, collector };
  }
  const storage = await plugins.select('storage', settings.storage.backend, mention);
  return { fetcher, collector, storage };
}

async function loadMetrics(
  { collect }: Settings,
  layers: Layers,
  plugins: PluginSelection,
  defaultCollector: CollectorPlugin | undefined,
  findings: Findings,
): Promise<{ document?: unknown; entries: MetricEntry[]; definitions: MetricDefinition[] }> {
  const file = openMetricsFile(collect.metrics_conf, layers, findings);
  if (!file) return { entries: [], definitions: [] };
  // A setting that has a fault is undefined; the metrics are checked all the same.
  const scopeKey = collect.scope_key ?? 'project_id';
  const site = { scopeKey, periodLength: collect.period ?? 3600, layers, plugins, defaultCollector };
  const routing = new MetricRouting({ ...site, metricsFile: file.path }, findings);
  const entries = readMetricEntries(file, findings);
  const definitions: MetricDefinition[] = [];
  for (const entry of entries) {
    const collector = await routing.collectorOf(entry);
    if (collector && entry.isSound) definitions.push(entry.definition(scopeKey, collector.name));
  }
  return { document: file.content, entries, definitions };
}

function openMetricsFile(path: string | undefined, layers: Layers, findings: Findings): YamlFile | undefined {
  if (path === undefined) return undefined;
  if (!existsSync(path)) {
    const setting = layers.get('collect', 'metrics_conf');
    const place = setting ? placeOf(setting) : '[collect] metrics_conf, by default';
    findings.faults.add(`${place}: there is no ${path}. Give the path of the file that defines the metrics.`);
    return undefined;
  }
  try {
    return new YamlFile(path);
  } catch (error) {
    findings.absorb(error);
    return undefined;
  }
}
