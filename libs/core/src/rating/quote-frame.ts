import {
  calendarLabels,
  DataFrame,
  DataPoint,
  isRecord,
  roundAmount,
  type Decimal,
  type Instant,
  type LabelsInput,
  type ScopedFrame,
} from '@margay/sdk';
import type { Site } from '../site/site';

export interface QuotedResource {
  readonly service: string;
  /** Flat labels, labels under `groupby` and `metadata`, or both. */
  readonly desc: LabelsInput;
  readonly volume: Decimal;
}

/** The frame that a collector would give for this usage in a period that begins at `begin`. */
export function quoteFrame(
  resources: readonly QuotedResource[],
  scopeId: string | null,
  begin: Instant,
  site: Site,
): ScopedFrame {
  const { scope_key: scopeKey, period } = site.settings.collect;
  const usage = resources.map(({ service, desc, volume }) => {
    const { flat, groupby, metadata } = sortLabels(desc);
    const point = new DataPoint({
      unit: site.metrics.find(({ type }) => type === service)?.unit ?? 'undefined',
      qty: roundAmount(volume),
      groupby: {
        ...calendarLabels(begin),
        ...flat,
        ...groupby,
        ...(scopeId === null ? {} : { [scopeKey]: scopeId }),
      },
      metadata: { ...flat, ...metadata },
    });
    return [service, [point]] as const;
  });
  return { scopeId, frame: new DataFrame({ begin, end: begin + period }, usage) };
}

/** A flat label counts as both kinds, since a script may look for it in either. */
function sortLabels(desc: LabelsInput): Record<'flat' | 'groupby' | 'metadata', LabelsInput> {
  const nested = (name: string) => (isRecord(desc[name]) ? desc[name] : undefined);
  const [groupby, metadata] = [nested('groupby'), nested('metadata')];
  const flat = Object.entries(desc).filter(([, value]) => value !== groupby && value !== metadata);
  return { flat: Object.fromEntries(flat), groupby: groupby ?? {}, metadata: metadata ?? {} };
}
