import type { ScopeDescription } from '@margay/sdk';
import type { Options } from './options';

export type SeriesLabels = Readonly<Record<string, string | undefined>>;

/** One description for each scope of the series. Where a scope's series disagree, an attribute has all their values. */
export function describeSeries(series: readonly SeriesLabels[], options: Options): ScopeDescription[] {
  const byScope = new Map<string, SeriesLabels[]>();
  for (const labels of series) {
    const scopeId = labels[options.scope_attribute];
    if (scopeId === undefined) continue;
    if (!byScope.get(scopeId)?.push(labels)) byScope.set(scopeId, [labels]);
  }
  return [...byScope].map(([scopeId, own]) => {
    const valuesOf = (label = '') => [...new Set(own.flatMap((labels) => labels[label] ?? []))].sort();
    const attributes = options.attribute_labels.flatMap((label) => {
      const [first, ...others] = valuesOf(label);
      return first === undefined ? [] : [[label, others.length > 0 ? [first, ...others] : first] as const];
    });
    return { scopeId, name: valuesOf(options.name_label)[0], attributes: Object.fromEntries(attributes) };
  });
}
