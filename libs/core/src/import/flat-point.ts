import { DataPoint, provenanceOf } from '@margay/sdk';
import type { Site } from '../site/site';

/** A point as CloudKitty's v1 storage has it. */
export interface FlatPoint extends Record<'type' | 'unit' | 'qty' | 'price', string> {
  readonly scopeId: string | null;
  readonly desc: Readonly<Record<string, unknown>>;
}

/** That storage keeps all labels together, so the metric's definition says which are metadata. */
export function flatPoint(site: Site, { type, scopeId, desc, unit, qty, price }: FlatPoint): DataPoint {
  const { scope_key } = site.settings.collect;
  const labels = Object.entries(scopeId === null ? desc : { ...desc, [scope_key]: scopeId });
  const described = site.metrics.find((metric) => metric.type === type)?.metadata ?? [];
  const isMetadata = ([name]: [string, unknown]) => name !== scope_key && described.includes(name);
  return new DataPoint({
    ...{ unit, qty, price },
    provenance: provenanceOf('collected', 'unjudged'),
    groupby: Object.fromEntries(labels.filter((label) => !isMetadata(label))),
    metadata: Object.fromEntries(labels.filter(isMetadata)),
  });
}
