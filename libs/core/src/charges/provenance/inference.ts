import {
  CALENDAR_LABELS,
  provenanceOf,
  type DataFrame,
  type DataPoint,
  type Provenance,
  type Series,
} from '@margay/sdk';

/** What the host knows of a period whose points have no provenance. */
export interface Circumstances {
  /** Whether Margay collected it, as opposed to CloudKitty or no one. */
  readonly collectedHere: boolean;
  /** The types that the site has ever collected. */
  readonly metricTypes: ReadonlySet<string>;
}

export function hasCalendarLabels({ groupby }: Series): boolean {
  return CALENDAR_LABELS.every((name) => groupby[name] !== undefined);
}

/**
 * The provenance of a point that was stored without one. Margay gives every collected point the
 * calendar labels, and so do recent releases of CloudKitty. Where nothing has them, the type decides.
 */
export function inferrerFor(
  frame: DataFrame,
  { collectedHere, metricTypes }: Circumstances,
): (point: DataPoint, type: string) => Provenance {
  const dated =
    collectedHere ||
    [...frame.entries()].some(([, points]) => points.some(({ series }) => hasCalendarLabels(series)));
  return ({ series, price }, type) => {
    const collected = hasCalendarLabels(series) || (!dated && metricTypes.has(type) && !price.isNegative());
    if (collected) return provenanceOf('collected', 'unjudged');
    return provenanceOf('pushed', price.isZero() ? 'unjudged' : 'given');
  };
}
