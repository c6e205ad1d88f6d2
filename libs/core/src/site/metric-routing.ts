import { dirname } from 'node:path';
import type { CollectorPlugin } from '@margay/sdk';
import type { Findings } from '../config/findings';
import type { Layers } from '../config/layers';
import { bundledNames, sectionOf } from '../plugins/bundled';
import { loadPlugin } from '../plugins/load-plugin';
import type { PluginSelection } from '../plugins/plugin-selection';
import type { CollectSettings, MetricEntry } from './metrics-file';

/** Decides which collector reads each metric, and checks the metric against it. */
export class MetricRouting {
  constructor(
    private readonly site: CollectSettings & {
      readonly layers: Layers;
      readonly plugins: PluginSelection;
      readonly metricsFile: string;
      readonly defaultCollector: CollectorPlugin | undefined;
    },
    private readonly findings: Findings,
  ) {}

  /** Gives undefined if the collector could not be loaded. */
  async collectorOf(entry: MetricEntry): Promise<CollectorPlugin | undefined> {
    const named = entry.values.collector;
    const collector = named === undefined ? this.site.defaultCollector : await this.select(named, entry);
    if (!collector) return undefined;
    const { faults, warnings } = entry.bind(collector, this.site).findings;
    const other = faults.size > 0 && named === undefined ? await this.otherThatAccepts(entry) : undefined;
    if (other) {
      this.findings.warnings.add(
        `${[...faults][0]}. It suits the collector ${other.name}: add 'collector: ${other.name}' to the metric, or ` +
          `map '${entry.type}' to it through the API. Until one of them is done, no scope is rated.`,
      );
    } else for (const fault of faults) this.findings.faults.add(fault);
    for (const warning of warnings) this.findings.warnings.add(warning);
    return collector;
  }

  private async select(reference: string, entry: MetricEntry): Promise<CollectorPlugin | undefined> {
    const { plugins, metricsFile } = this.site;
    const selected = plugins.ofKind('collector').find(({ descriptor }) => descriptor.name === reference);
    const mention = { place: entry.placeOf('collector'), folder: dirname(metricsFile) };
    return (selected ?? (await plugins.select('collector', reference, mention)))?.descriptor;
  }

  /** A selected collector, or a bundled one whose section sets something, that a mapping could name. */
  private async otherThatAccepts(entry: MetricEntry): Promise<CollectorPlugin | undefined> {
    const selected = this.site.plugins.ofKind('collector').map(({ descriptor }) => descriptor);
    const accepts = (collector: CollectorPlugin) => entry.bind(collector, this.site).metric !== undefined;
    const found = selected.find(accepts);
    if (found) return found;
    for (const name of bundledNames('collector')) {
      const isConfigured = this.site.layers.settingsOf(sectionOf({ kind: 'collector', name })).length > 0;
      if (!isConfigured || selected.some((collector) => collector.name === name)) continue;
      const { descriptor } = await loadPlugin('collector', name);
      if (accepts(descriptor)) return descriptor;
    }
    return undefined;
  }
}
