import { DataFrame, ZERO, type DataPoint, type Decimal, type Instant } from '@margay/sdk';
import { grouped } from '../../common/grouped';

/**
 * - `more`: the source has points that are not stored, or greater quantities.
 * - `less`: it lacks stored points, or has smaller quantities.
 * - `changed`: it has other points in the place of stored ones. They may be the same usage under other labels.
 * - `gone`: it has nothing of the type in that period, or cannot vouch for that time.
 */
export const DIFFERENCE_KINDS = ['more', 'less', 'changed', 'gone'] as const;

/** Points of one type and period on which source and store disagree, with the quantity that each gives them. */
export interface Difference {
  readonly type: string;
  readonly kind: (typeof DIFFERENCE_KINDS)[number];
  readonly points: number;
  readonly stored: Decimal;
  readonly source: Decimal;
}

export interface Comparison {
  readonly differences: readonly Difference[];
  /** The stored usage, with what is `more`. Nothing in it is lowered or removed. */
  readonly raised: DataFrame;
  /** Whether that is just what the source has. */
  readonly isSource: boolean;
}

/** By type, from when on it has been measured as it is now. */
export type DefinedSince = ReadonlyMap<string, Instant>;

type Points = readonly DataPoint[];
type Pair = readonly [stored: Points, source: Points];

/**
 * Compares one scope's usage in one period. The source was asked for the keys of `definedSince` only.
 * In a period before its time a type was measured otherwise, so a greater quantity is `changed`, not `more`.
 */
export function compareUsage(stored: DataFrame, source: DataFrame, definedSince: DefinedSince): Comparison {
  const formerTypes = [...stored.entries()].filter(([type]) => !definedSince.has(type));
  const raised: (readonly [string, Points])[] = [...formerTypes];
  const differences: Difference[] = [];
  let isSource = formerTypes.length === 0;

  for (const [type, since] of definedSince) {
    const [was, is] = [stored.points(type), source.points(type)];
    if (was.length + is.length === 0) continue;
    const { same, higher, lower, vanished, arrived } = sortOut(was, is);
    const [more, changed]: [Pair[], Pair[]] =
      source.period.begin < since ? [[], [...higher]] : [[...higher], []];
    const kept = [...lower, ...changed].flatMap(([then]) => then);
    const less = [...lower];

    // Under a type that has no points yet, a metric may have been renamed.
    const rivals = was.length > 0 ? [vanished] : formerTypes.map(([, points]) => points);
    const contested = arrived.length > 0 && rivals.some((points) => points.some(isUsed));
    if (contested) {
      const isSame = was.length > 0 ? isRegrouped : isAsMuch;
      const others = arrived.flat();
      if (!rivals.some((points) => isSame(points, others))) changed.push([vanished, others]);
    } else {
      for (const now of arrived) (sumOf(now).lt(0) ? less : more).push([[], now]);
      if (vanished.some(isUsed)) less.push([vanished.filter(isUsed), []]);
    }

    if (more.length > 0) differences.push(differenceOf(type, 'more', more));
    if (less.length > 0) differences.push(differenceOf(type, is.length === 0 ? 'gone' : 'less', less));
    if (changed.length > 0) differences.push(differenceOf(type, 'changed', changed));
    raised.push([type, [...same, ...more.flatMap(([, now]) => now), ...kept, ...vanished]]);
    isSource &&= !contested && less.length + changed.length + vanished.length === 0;
  }
  return { differences, raised: new DataFrame(source.period, raised), isSource };
}

/** Points with the same labels are taken together. */
function sortOut(stored: Points, source: Points) {
  const keyOf = ({ series }: DataPoint) => series.key;
  const left = grouped(stored, keyOf);
  const same: DataPoint[] = [];
  const [higher, lower, arrived]: [Pair[], Pair[], Points[]] = [[], [], []];
  for (const [key, now] of grouped(source, keyOf)) {
    const then = left.get(key);
    if (!then || then[0].series.unit !== now[0].series.unit) {
      arrived.push(now);
      continue;
    }
    left.delete(key);
    const order = sumOf(now).comparedTo(sumOf(then));
    if (order === 0) for (const point of now) same.push(point);
    else (order > 0 ? higher : lower).push([then, now]);
  }
  return { same, higher, lower, arrived, vanished: [...left.values()].flat() };
}

/** The same quantity, by other names of labels: `groupby` or `metadata` was changed in the configuration. */
function isRegrouped(stored: Points, source: Points): boolean {
  const namesOf = ({ series: { groupby, metadata } }: DataPoint) =>
    JSON.stringify([Object.keys(groupby).sort(), Object.keys(metadata).sort()]);
  const known = new Set(stored.map(namesOf));
  return !source.some((point) => known.has(namesOf(point))) && isAsMuch(stored, source);
}

function isAsMuch(stored: Points, source: Points): boolean {
  return sumOf(stored).eq(sumOf(source));
}

function differenceOf(type: string, kind: Difference['kind'], pairs: readonly Pair[]): Difference {
  const [stored, source] = [pairs.flatMap(([then]) => then), pairs.flatMap(([, now]) => now)];
  const points = pairs.reduce((sum, [then, now]) => sum + Math.max(then.length, now.length), 0);
  return { type, kind, points, stored: sumOf(stored), source: sumOf(source) };
}

function sumOf(points: Points): Decimal {
  return points.length === 1 ? points[0]!.qty : points.reduce((sum, { qty }) => sum.plus(qty), ZERO);
}

function isUsed({ qty }: DataPoint): boolean {
  return !qty.isZero();
}
