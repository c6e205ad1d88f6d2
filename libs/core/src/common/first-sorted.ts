import type { Pacer } from '@margay/sdk';

const FEW = 200;

/** The first `count` items of a stable sort. A few are found with about one comparison for each item. */
export async function firstSorted<T>(
  items: readonly T[],
  count: number,
  compare: (a: T, b: T) => number,
  pacer: Pacer,
): Promise<T[]> {
  if (count > FEW) return (await pacer.sort(items, compare)).slice(0, count);
  const first: T[] = [];
  await pacer.map(items, (item) => {
    const place = first.findLastIndex((other) => compare(other, item) <= 0) + 1;
    if (place === count) return;
    first.splice(place, 0, item);
    if (first.length > count) first.pop();
  });
  return first;
}
