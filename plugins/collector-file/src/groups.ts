import {
  InvalidInputError,
  stringifyJson,
  type Instant,
  type LabelsInput,
  type MeasureLabels,
  type Metric,
} from '@margay/sdk';
import { findLabel, scopeOf, type RowSeries, type Usage } from '@margay/usage-file';

/** The rows that a metric's definition does not tell apart, oldest first. */
export interface Group extends MeasureLabels {
  readonly rows: { readonly time: Instant; readonly value: string }[];
}

export type GroupsByScope = ReadonlyMap<string, ReadonlyMap<string, Group>>;

export function groupRows(usage: Usage, metric: Metric, scopeKey: string): GroupsByScope {
  const scopes = new Map<string, Map<string, Group>>();
  for (const series of usage.series) {
    if (!belongsTo(series, metric.name)) continue;
    const scopeId = scopeOf(series, scopeKey);
    const groupby = { ...pick(series, metric.groupby), [scopeKey]: scopeId };
    const metadata = pick(series, metric.metadata);
    const key = stringifyJson([groupby, metadata]);
    const groups = scopes.get(scopeId) ?? new Map<string, Group>();
    const group = groups.get(key) ?? { groupby, metadata, rows: [] };
    scopes.set(scopeId, groups.set(key, group));
    series.times.forEach((time, index) => group.rows.push({ time, value: series.values[index] as string }));
  }
  for (const groups of scopes.values()) {
    for (const { rows } of groups.values()) rows.sort((one, other) => one.time - other.time);
  }
  return scopes;
}

/** The index of the first row at or after `time`. */
export function firstRowFrom({ rows }: Group, time: Instant): number {
  let [low, high] = [0, rows.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((rows[middle]?.time ?? time) < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A name that is nearly the metric's is a slip, and passing over its rows would lose their charges. */
function belongsTo({ metric, place }: RowSeries, name: string): boolean {
  if (metric === name) return true;
  const loosely = (text: string): string => text.normalize('NFKC').toLowerCase().replace(/\.$/, '');
  if (loosely(metric) !== loosely(name)) return false;
  throw new InvalidInputError(
    `${place}: write the metric '${metric}' as '${name}', as the metrics file does`,
  );
}

function pick(series: RowSeries, names: readonly string[]): LabelsInput {
  return Object.fromEntries(
    names.map((name) => {
      const value = findLabel(series, name);
      return [name, value === undefined ? '' : value];
    }),
  );
}
