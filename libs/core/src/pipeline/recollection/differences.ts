import { DataFrame, ZERO, type DataPoint, type Decimal } from '@margay/sdk';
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

type Points = readonly DataPoint[];
type Pair = readonly [stored: Points, source: Points];

/** Compares one scope's usage in one period. The source was asked for `types` only. */
export function compareUsage(stored: DataFrame, source: DataFrame, types: ReadonlySet<string>): Comparison {
  const formerTypes = [...stored.entries()].filter(([type]) => !types.has(type));
  const raised: (readonly [string, Points])[] = [...formerTypes];
  const differences: Difference[] = [];
  let isSource = formerTypes.length === 0;

  for (const type of types) {
    const [was, is] = [stored.points(type), source.points(type)];
    if (was.length + is.length === 0) continue;
    const { same, higher, lower, vanished, arrived } = sortOut(was, is);
    // Under a type that has no points yet, a metric may have been renamed.
    const rivals = was.length > 0 ? [vanished] : formerTypes.map(([, points]) => points);
    const contested = arrived.length > 0 && rivals.some((points) => points.some(isUsed));
    const more = [...higher, ...(contested ? [] : arrived.filter(([, now]) => !sumOf(now).lt(0)))];
    const less = [...lower, ...(contested ? [] : arrived.filter(([, now]) => sumOf(now).lt(0)))];
    if (!contested && vanished.some(isUsed)) less.push([vanished.filter(isUsed), []]);

    const add = (kind: Difference['kind'], pairs: readonly Pair[]) => {
      if (pairs.length > 0) differences.push(differenceOf(type, kind, pairs));
    };
    add('more', more);
    add(is.length === 0 ? 'gone' : 'less', less);
    const others = contested ? arrived.flatMap(([, now]) => now) : [];
    if (
      contested &&
      !rivals.some((points) =>
        was.length === 0 ? sumOf(points).eq(sumOf(others)) : isRegrouped(points, others),
      )
    )
      add('changed', [[vanished, others]]);

    raised.push([
      type,
      [...same, ...more.flatMap(([, now]) => now), ...lower.flatMap(([then]) => then), ...vanished],
    ]);
    isSource &&= !contested && less.length + vanished.length === 0;
  }
  return { differences, raised: new DataFrame(source.period, raised), isSource };
}

/** Points with the same labels are taken together. */
function sortOut(stored: Points, source: Points) {
  const keyOf = ({ series }: DataPoint) => series.key;
  const left = grouped(stored, keyOf);
  const same: DataPoint[] = [];
  const [higher, lower, arrived]: [Pair[], Pair[], Pair[]] = [[], [], []];
  for (const [key, now] of grouped(source, keyOf)) {
    const then = left.get(key);
    if (then?.[0]?.series.unit !== now[0]!.series.unit) {
      arrived.push([[], now]);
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
  return !source.some((point) => known.has(namesOf(point))) && sumOf(stored).eq(sumOf(source));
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
