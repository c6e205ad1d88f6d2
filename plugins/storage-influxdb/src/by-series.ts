import type { RankedPoint, Series } from '@margay/sdk';

/** Groups of points that have the same tags. Points whose labels are equal but not shared may stay apart. */
export function bySeries(points: readonly RankedPoint[]): RankedPoint[][] {
  const groups: RankedPoint[][] = [];
  const open = new Map<Series, RankedPoint[]>();
  for (const ranked of points) {
    const group = open.get(ranked.point.series);
    if (group && isSameSeries(group[0]!, ranked)) group.push(ranked);
    else open.set(ranked.point.series, (groups[groups.length] = [ranked]));
  }
  return groups;
}

export function isSameSeries(a: RankedPoint, b: RankedPoint): boolean {
  return (
    a.point.series === b.point.series && a.type === b.type && a.scopeId === b.scopeId && a.rank === b.rank
  );
}
