import type { ScopedFrame } from '../contracts/storage-driver';
import type { AmountText } from '../data/amount-text';
import type { Run } from '../data/column';
import { DataFrame } from '../data/data-frame';
import type { DataPoint } from '../data/data-point';
import type { Decimal } from '../data/decimal';
import { labelText } from '../data/labels';
import type { Series } from '../data/series';
import type { Period } from '../data/time';

/** A point with all that its frame says about it. */
export interface PlacedPoint {
  readonly scopeId: string | null;
  readonly period: Period;
  readonly type: string;
  readonly point: DataPoint;
}

export interface RankedPoint extends PlacedPoint {
  /** How many points before it have the same scope, begin, type and labels. Nearly always 0. */
  readonly rank: number;
}

/** The scope that points with these labels belong to. */
export function scopeOf(series: Series, scopeKey: string): string | null {
  return labelText(series.desc[scopeKey]);
}

/** What a point has under `key` in a filter or grouping. */
export function groupValue(type: string, series: Series, key: string): string | null {
  return key === 'type' ? type : labelText(series.desc[key]);
}

/** Whether a point was used, costs nothing, and is not known to be free by a rule. */
export function mayBeUnpriced({
  qty,
  price,
  provenance,
}: Pick<DataPoint | Run, 'qty' | 'price' | 'provenance'>): boolean {
  return (
    isZero(price) && !isZero(qty) && provenance?.pricing !== 'covered' && provenance?.pricing !== 'given'
  );
}

function isZero(amount: Decimal | AmountText): boolean {
  return typeof amount === 'string' ? amount === '0' : amount.isZero();
}

/** The points of one write, in order, each with the rank that completes its identity. */
export function rankPoints(frames: readonly ScopedFrame[]): RankedPoint[] {
  const ranked: RankedPoint[] = [];
  const countsByPlace = new Map<string, Map<string, number>>();
  for (const { scopeId, frame } of frames) {
    const { period } = frame;
    for (const [type, points] of frame.entries()) {
      const place = JSON.stringify([scopeId, period.begin, type]);
      const counts = countsByPlace.get(place) ?? new Map<string, number>();
      countsByPlace.set(place, counts);
      for (const point of points) {
        const rank = counts.get(point.series.key) ?? 0;
        counts.set(point.series.key, rank + 1);
        ranked.push({ scopeId, period, type, point, rank });
      }
    }
  }
  return ranked;
}

/** One frame for each scope and period, in the order in which they first occur. */
export function toFrames(points: Iterable<PlacedPoint>): ScopedFrame[] {
  const frames = new Map<string, { first: PlacedPoint; usage: Map<string, DataPoint[]> }>();
  for (const placed of points) {
    const { scopeId, period, type, point } = placed;
    const place = `${period.begin} ${period.end}${scopeId === null ? '' : ` ${scopeId}`}`;
    let frame = frames.get(place);
    if (!frame) frames.set(place, (frame = { first: placed, usage: new Map() }));
    const sameType = frame.usage.get(type);
    if (sameType) sameType.push(point);
    else frame.usage.set(type, [point]);
  }
  return [...frames.values()].map(({ first, usage }) => ({
    scopeId: first.scopeId,
    frame: new DataFrame(first.period, usage),
  }));
}
