import type { ScopedFrame } from '../contracts/storage-driver';
import { DataFrame } from '../data/data-frame';
import type { DataPoint } from '../data/data-point';
import type { Instant } from '../data/time';

/** Periods in a row that hold the same point. */
export interface Run {
  readonly begin: Instant;
  /** The length of each period. */
  readonly seconds: number;
  /** How many periods there are: at least one. */
  readonly count: number;
  /** As in a `RankedPoint`. */
  readonly rank: number;
  readonly point: DataPoint;
}

/**
 * The points of one scope and type that have the same labels. Most series keep their value for days,
 * so work that is done for each run is far less than work for each point.
 */
export interface Column {
  readonly scopeId: string | null;
  readonly type: string;
  /** Those of one rank are oldest first. */
  readonly runs: readonly Run[];
}

type OpenRun = { -readonly [K in keyof Run]: Run[K] };

class ColumnBuilder {
  readonly runs: OpenRun[] = [];
  /** By rank. */
  private readonly latest: OpenRun[] = [];
  private begin?: Instant;
  private rank = 0;

  add(begin: Instant, seconds: number, point: DataPoint): void {
    const rank = (this.rank = begin === this.begin ? this.rank + 1 : 0);
    this.begin = begin;
    const run = this.latest[rank];
    if (run?.seconds === seconds && run.begin + run.count * seconds === begin && isRepeat(run.point, point))
      run.count++;
    else this.runs.push((this.latest[rank] = { begin, seconds, count: 1, rank, point }));
  }
}

/** By identity, which is quick. Equal points that do not share their parts merely make more runs. */
function isRepeat(a: DataPoint, b: DataPoint): boolean {
  return (
    a === b ||
    (a.series === b.series && a.qty === b.qty && a.price === b.price && a.provenance === b.provenance)
  );
}

/** The same points by series. Each scope and period may occur once. */
export function toColumns(frames: readonly ScopedFrame[]): Column[] {
  const byScope = new Map<string | null, DataFrame[]>();
  for (const { scopeId, frame } of frames)
    if (!byScope.get(scopeId)?.push(frame)) byScope.set(scopeId, [frame]);
  const columns: Column[] = [];
  for (const [scopeId, own] of byScope) {
    const byType = new Map<string, Map<string, ColumnBuilder>>();
    for (const frame of own.sort((a, b) => a.period.begin - b.period.begin)) {
      const { begin, end } = frame.period;
      for (const [type, points] of frame.entries()) {
        let builders = byType.get(type);
        if (!builders) byType.set(type, (builders = new Map<string, ColumnBuilder>()));
        for (let index = 0; index < points.length; index++) {
          const point = points[index]!;
          let builder = builders.get(point.series.key);
          if (!builder) {
            builders.set(point.series.key, (builder = new ColumnBuilder()));
            columns.push({ scopeId, type, runs: builder.runs });
          }
          builder.add(begin, end - begin, point);
        }
      }
    }
  }
  return columns;
}

/** One frame for each scope and period that has points, oldest first. The periods of a run share their point. */
export function fromColumns(columns: readonly Column[]): ScopedFrame[] {
  type Usage = Map<string, DataPoint[]>;
  const byScope = new Map<string | null, Map<number, Map<Instant, Usage>>>();
  for (const { scopeId, type, runs } of columns) {
    const byLength = memberOf(byScope, scopeId);
    for (const { begin, seconds, count, point } of runs) {
      const byBegin = memberOf(byLength, seconds);
      for (let index = 0; index < count; index++) {
        const usage = memberOf(byBegin, begin + index * seconds);
        if (!usage.get(type)?.push(point)) usage.set(type, [point]);
      }
    }
  }
  const frames: ScopedFrame[] = [];
  for (const [scopeId, byLength] of byScope) {
    for (const [seconds, byBegin] of [...byLength].sort(([a], [b]) => a - b)) {
      for (const [begin, usage] of byBegin)
        frames.push({ scopeId, frame: new DataFrame({ begin, end: begin + seconds }, usage) });
    }
  }
  return frames.sort((a, b) => a.frame.period.begin - b.frame.period.begin);
}

function memberOf<K, L, V>(maps: Map<K, Map<L, V>>, key: K): Map<L, V> {
  let member = maps.get(key);
  if (!member) maps.set(key, (member = new Map<L, V>()));
  return member;
}
