import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { margayPackage } from '@margay/core';
import { parse } from 'yaml';
import type { ProposedMetric } from './proposal';

/** A file of the sample sites in `config/`. */
export function sampleFile(folder: string, name: string): string {
  return readFileSync(join(margayPackage().folder, 'config', folder, name), 'utf8');
}

/** The metrics of a sample site, each with its rule, unless that depends on labels which only the sample has. */
export function sampleMetrics(folder: string): ProposedMetric[] {
  const { metrics } = parse(sampleFile(folder, 'metrics.yml')) as {
    metrics: Record<string, ProposedMetric['definition']>;
  };
  const { services } = parse(sampleFile(folder, 'rates.yml')) as { services: Record<string, object[]> };
  return Object.entries(metrics).map(([name, definition]) => ({
    name,
    definition,
    kind: definition.extra_args?.counter ? 'counter' : 'level',
    rule: services[definition.alt_name ?? name]?.find((rule) => !('field' in rule)),
  }));
}
