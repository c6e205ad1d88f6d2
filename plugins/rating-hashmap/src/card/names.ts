import { nearestName, type RateCard } from '@margay/sdk';
import { entryOf } from '../pricing/rule-index';
import type { Terms } from '../rules/rule';
import type { CardRule } from './format';
import { quote, type Diagnostics } from './source';

/**
 * A misspelt service or field would leave usage unpriced. So a new name that no metric has is a fault
 * if it resembles a name that the card leaves out, and a warning otherwise.
 */
export function checkNames(
  rules: readonly CardRule[],
  { metrics, stored }: { metrics: RateCard['metrics']; stored: readonly Terms[] },
  { faults, warnings }: { faults: Diagnostics; warnings: Diagnostics },
): void {
  const accepted = fieldsByService(stored);
  const inCard = fieldsByService(rules);
  const seen = new Set<string>();
  const report = (line: number, name: string, text: string, known: Iterable<string>) => {
    const nearest = nearestName(name, known);
    if (nearest) faults.add(line, `${text}; did you mean '${nearest}'?`);
    else warnings.add(line, `${text}, so its rules match no collected usage`);
  };

  for (const { service, serviceLine, field, fieldLine } of rules) {
    const labels = metrics.get(service);
    const key = JSON.stringify([service, labels && field]);
    if (seen.has(key)) continue;
    seen.add(key);
    if (!labels && !accepted.has(service)) {
      const left = [...metrics.keys()].filter((type) => !inCard.has(type));
      report(serviceLine, service, `no metric has the type ${quote(service)}`, left);
    } else if (labels && field !== null && !labels.includes(field) && !accepted.get(service)?.has(field)) {
      report(fieldLine, field, `the metric ${quote(service)} has no label ${quote(field)}`, labels);
    }
  }
}

function fieldsByService(rules: readonly Terms[]): Map<string, Set<string | null>> {
  const fields = new Map<string, Set<string | null>>();
  for (const { service, field } of rules) entryOf(fields, service, () => new Set()).add(field);
  return fields;
}
