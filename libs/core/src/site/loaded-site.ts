import {
  ConfigurationError,
  NotFoundError,
  type CollectorPlugin,
  type Metric,
  type Shape,
  type Values,
} from '@margay/sdk';
import { Findings } from '../config/findings';
import { sectionName } from '../config/ini';
import type { SectionReader } from '../config/section-reader';
import type { AppSection } from '../config/sources';
import { bundledNames } from '../plugins/bundled';
import { loadPlugin } from '../plugins/load-plugin';
import { sectionOfPlugin, type SelectedPlugin } from '../plugins/plugin-selection';
import type { MetricEntry } from './metrics-file';
import type { MetricDefinition, Site } from './site';

type Method = 'section' | 'hasSection' | 'collectorNamed' | 'bindMetric';

/** Adds to what was loaded the look-ups that are made later. */
export function completeSite(
  parts: Omit<Site, Method>,
  reader: SectionReader,
  entries: readonly MetricEntry[],
): Site {
  const collectors = new Map(parts.collectors.map((collector) => [collector.descriptor.name, collector]));
  const { scope_key: scopeKey, period: periodLength } = parts.settings.collect;

  function read<S extends Shape>(section: AppSection<S>): Values<S> {
    const findings = new Findings();
    const values = reader.read(section, findings);
    findings.throwIfFaulty();
    return values;
  }

  async function collectorNamed(name: string): Promise<SelectedPlugin<CollectorPlugin>> {
    const known = collectors.get(name);
    if (known) return known;
    const bundled = bundledNames('collector');
    if (!bundled.includes(name)) {
      const names = [...new Set([...collectors.keys(), ...bundled])].sort().join(', ');
      throw new NotFoundError(`there is no collector '${name}'; the collectors are: ${names}`);
    }
    const loaded = await loadPlugin('collector', name);
    const collector = collectors.get(name) ?? {
      ...loaded,
      options: read(sectionOfPlugin(loaded.descriptor)),
    };
    collectors.set(name, collector);
    return collector;
  }

  function bindMetric({ type }: MetricDefinition, collector: CollectorPlugin): Metric {
    const entry = entries.find((candidate) => candidate.type === type);
    if (!entry) throw new ConfigurationError(`the metrics file defines no type '${type}'`);
    const { metric, findings } = entry.bind(collector, { scopeKey, periodLength });
    if (!metric) throw new ConfigurationError([...findings.faults]);
    return metric;
  }

  return {
    ...parts,
    section: (name, options, optionsFrom) => read({ name, options, optionsFrom }),
    hasSection: (name) => reader.layers.sections.has(sectionName(name)),
    collectorNamed,
    bindMetric,
  };
}
