import type { ScopedFrame } from '../contracts/storage-driver';
import type { AmountText } from '../data/amount-text';
import type { Column, Run } from '../data/column';
import { DataFrame } from '../data/data-frame';
import { DataPoint } from '../data/data-point';
import { Decimal, ONE, ZERO } from '../data/decimal';
import type { Instant, Period } from '../data/time';

/** Amounts either repeat, as sizes do, or are long and never repeat, as traffic. */
const SHORT_AMOUNT = 12;

type OpenRun = { -readonly [K in keyof Run]: Run[K] };
type OpenColumn = { readonly runs: OpenRun[]; last: DataPoint };
/** The columns that one set of labels has at each rank, and how many points it had at its latest begin. */
type Ranks = { readonly open: OpenColumn[]; begin?: Instant; count: number };

/** The same points by series. Each scope and period may occur once. */
export function toColumns(frames: readonly ScopedFrame[]): Column[] {
  const byScope = new Map<string | null, Map<string, Map<string, Ranks>>>();
  const columns: Column[] = [];
  for (const { scopeId, frame } of frames.toSorted((a, b) => a.frame.period.begin - b.frame.period.begin)) {
    const { begin } = frame.period;
    const seconds = frame.period.end - begin;
    for (const [type, points] of frame.entries()) {
      const byKey = memberOf(memberOf(byScope, scopeId), type);
      for (const point of points) {
        const { series } = point;
        let ranks = byKey.get(series.key);
        if (!ranks) byKey.set(series.key, (ranks = { open: [], count: 0 }));
        if (ranks.begin !== begin) [ranks.begin, ranks.count] = [begin, 0];
        const rank = ranks.count++;
        let column = ranks.open[rank];
        if (column?.last.unit !== series.unit || column.last.description !== series.description) {
          column = ranks.open[rank] = { runs: [], last: point };
          columns.push({ scopeId, type, series, rank, runs: column.runs });
        }
        extend(column, begin, seconds, point);
      }
    }
  }
  return columns;
}

function extend(column: OpenColumn, begin: Instant, seconds: number, point: DataPoint): void {
  const { provenance } = point;
  const run = column.runs.at(-1);
  const qty = run && point.qty === column.last.qty ? run.qty : point.qty.toFixed();
  const price = run && point.price === column.last.price ? run.price : point.price.toFixed();
  column.last = point;
  const follows = run?.seconds === seconds && run.begin + run.count * seconds === begin;
  if (follows && run.qty === qty && run.price === price && run.provenance === provenance) run.count++;
  else column.runs.push({ begin, seconds, count: 1, qty, price, provenance });
}

/**
 * One frame for each scope and period that has points, oldest first. Periods with equal amounts
 * mostly share their point, and points their `Decimal`s, which lets later steps reuse their results.
 */
export function fromColumns(columns: readonly Column[]): ScopedFrame[] {
  type Usage = Map<string, DataPoint[]>;
  const byScope = new Map<string | null, Map<number, Map<Instant, Usage>>>();
  const amountOf = amountReader();
  const inRank = columns.some(({ rank }) => rank > 0) ? columns.toSorted((a, b) => a.rank - b.rank) : columns;
  for (const { scopeId, type, series, runs } of inRank) {
    const byLength = memberOf(byScope, scopeId);
    const points: DataPoint[] = [];
    for (const { begin, seconds, count, qty, price, provenance } of runs) {
      // What is switched off and on again comes back to the point that it had.
      const earlier = points.length > 1 ? runs[points.length - 2] : undefined;
      const point =
        earlier?.qty === qty && earlier.price === price && earlier.provenance === provenance
          ? points.at(-2)!
          : new DataPoint({ series, provenance, qty: amountOf(qty), price: amountOf(price) });
      points.push(point);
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

/** The periods of `run` that begin in `window`, if any do. */
export function clipRun<R extends Pick<Run, 'begin' | 'seconds' | 'count'>>(
  run: R,
  window: Period,
): R | undefined {
  const { begin, seconds, count } = run;
  const first = Math.max(0, Math.ceil((window.begin - begin) / seconds));
  const end = Math.min(count, Math.ceil((window.end - begin) / seconds));
  if (first >= end) return undefined;
  return end - first === count ? run : { ...run, begin: begin + first * seconds, count: end - first };
}

/** The same for a column. */
export function clipColumn(column: Column, window: Period): Column | undefined {
  const [first, last] = [column.runs[0]!, column.runs.at(-1)!];
  if (clipRun(first, window) === first && clipRun(last, window) === last) return column;
  const runs = column.runs.flatMap((run) => clipRun(run, window) ?? []);
  return runs.length > 0 ? { ...column, runs } : undefined;
}

/** The begins of all their periods. */
export function beginsOfColumns(columns: readonly Column[]): Set<Instant> {
  const begins = new Set<Instant>();
  for (const { runs } of columns)
    for (const { begin, seconds, count } of runs)
      for (let index = 0; index < count; index++) begins.add(begin + index * seconds);
  return begins;
}

/** How many points there are. */
export function sizeOfColumns(columns: readonly Column[]): number {
  let size = 0;
  for (const { runs } of columns) for (const { count } of runs) size += count;
  return size;
}

function amountReader(): (text: AmountText) => Decimal {
  const known = new Map([ZERO, ONE].map((amount) => [amount.toFixed(), amount]));
  return (text) => {
    if (text.length > SHORT_AMOUNT) return new Decimal(text);
    let amount = known.get(text);
    if (!amount) known.set(text, (amount = new Decimal(text)));
    return amount;
  };
}

function memberOf<K, L, V>(maps: Map<K, Map<L, V>>, key: K): Map<L, V> {
  let member = maps.get(key);
  if (!member) maps.set(key, (member = new Map<L, V>()));
  return member;
}
