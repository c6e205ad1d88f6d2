import type { Metric } from '@margay/sdk';

/** Of each type: the metric's unit, or else the first that `stored` finds for a row of that type. */
export async function unitsByType<Row extends { readonly type: string }>(
  metrics: readonly Pick<Metric, 'type' | 'unit'>[],
  rows: Iterable<Row>,
  stored: (row: Row) => Promise<string | undefined>,
): Promise<Map<string, string>> {
  const units = new Map(metrics.map(({ type, unit }) => [type, unit]));
  for (const row of rows) {
    const unit = units.get(row.type) ?? (await stored(row));
    if (unit !== undefined) units.set(row.type, unit);
  }
  return units;
}
