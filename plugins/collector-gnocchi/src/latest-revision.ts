import { labelText, toDecimal, toLabels } from '@margay/sdk';
import type { Reading } from './aggregates';
import type { GnocchiMetric } from './extra-args';

/** Whether `use_all_resource_revisions: false` applies. */
export function mergesRevisions({ extraArgs, groupby }: GnocchiMetric): boolean {
  return !extraArgs.use_all_resource_revisions && groupby.includes('id');
}

/**
 * One reading for each resource, scope and period: the labels of the latest revision with the sum of
 * the values. The readings must be grouped by `revision_start`, which stays only if the metric lists it.
 */
export function mergeRevisions(
  readings: readonly Reading[],
  metric: GnocchiMetric,
  scopeKey: string,
): Reading[] {
  const byResource = new Map<string, Reading[]>();
  for (const reading of readings) {
    const key = JSON.stringify([reading.group.id, reading.group[scopeKey], reading.period.begin]);
    byResource.set(key, [...(byResource.get(key) ?? []), reading]);
  }
  const startOf = ({ group }: Reading): string => labelText(group.revision_start) ?? '';
  return [...byResource.values()].map((revisions) => {
    const latest = revisions.reduce((a, b) => (startOf(b) >= startOf(a) ? b : a));
    // A revision with several rows filled whole buckets and holds no share of one, so CloudKitty adds none.
    const shares = revisions.filter((revision) => revision !== latest && revision.rows === 1);
    const value = shares.reduce((sum, share) => sum.plus(toDecimal(share.value)), toDecimal(latest.value));
    const labels = metric.groupby.map((name) => [name, latest.group[name]] as const);
    return { ...latest, group: toLabels(Object.fromEntries(labels)), value };
  });
}
