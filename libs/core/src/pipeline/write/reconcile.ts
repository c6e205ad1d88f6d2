import { DataFrame, type DataPoint, type Instant, type Period } from '@margay/sdk';
import type { ScopeWrite } from './scope-write';

export type PastWrite = Pick<ScopeWrite, 'operation' | 'span' | 'frames'> & {
  /** Whether a writer that was given up may have landed it again, out of turn. */
  readonly watched: boolean;
};

interface Placed {
  readonly period: Period;
  readonly type: string;
  readonly point: DataPoint;
}

/** One period's points, by identity. */
type Points = Map<string, Placed>;

/**
 * Works out what one scope's store should hold after `history`, oldest first, and gives the periods
 * in which `stored` differs, corrected. It undoes only what a watched write could have done, so
 * points that were pushed through the API stay.
 */
export function reconcile(
  history: readonly PastWrite[],
  stored: readonly DataFrame[],
): Map<Instant, DataFrame[]> {
  const actual = byBegin(stored);
  const written = history.map((write) => ({ ...write, points: byBegin(write.frames) }));
  const corrections = new Map<Instant, DataFrame[]>();

  for (const begin of new Set([...actual.keys(), ...written.flatMap(({ points }) => [...points.keys()])])) {
    const touching = written.filter(({ span }) => span.begin <= begin && begin < span.end);
    const firstWatched = touching.findIndex(({ watched }) => watched);
    if (firstWatched < 0) continue;

    const before = actual.get(begin) ?? new Map<string, Placed>();
    const after = new Map(before);
    let expected: Points = new Map();
    for (const { operation, points, watched } of touching.slice(firstWatched)) {
      const own = points.get(begin);
      if (operation === 'delete' || (operation === 'replace' && own)) expected = new Map();
      for (const [identity, placed] of own ?? []) {
        expected.set(identity, placed);
        if (watched) after.delete(identity);
      }
    }
    for (const [identity, placed] of expected) after.set(identity, placed);
    if (!same(before, after)) corrections.set(begin, toFrames(after, before));
  }
  return corrections;
}

function byBegin(frames: readonly DataFrame[]): Map<Instant, Points> {
  const periods = new Map<Instant, Points>();
  for (const frame of frames) {
    const points = periods.get(frame.period.begin) ?? new Map<string, Placed>();
    periods.set(frame.period.begin, points);
    for (const [type, point] of frame.iterPoints()) {
      let identity = `${JSON.stringify(type)}${point.series.key}`;
      while (points.has(identity)) identity += '+';
      points.set(identity, { period: frame.period, type, point });
    }
  }
  return periods;
}

function same(a: Points, b: Points): boolean {
  const equal = ([identity, { point }]: [string, Placed]): boolean => {
    const other = b.get(identity)?.point;
    return other !== undefined && other.qty.eq(point.qty) && other.price.eq(point.price);
  };
  return a.size === b.size && [...a].every(equal);
}

/** One frame for each length of period. A period that lost all its points gets an empty one. */
function toFrames(after: Points, before: Points): DataFrame[] {
  const periods = new Map([...before.values(), ...after.values()].map(({ period }) => [period.end, period]));
  return [...periods.values()].map((period) => {
    const usage = new Map<string, DataPoint[]>();
    for (const { period: own, type, point } of after.values()) {
      if (own.end === period.end && !usage.get(type)?.push(point)) usage.set(type, [point]);
    }
    return new DataFrame(period, usage);
  });
}
