import type { Total } from '../contracts/storage-driver';
import { TooLargeError } from '../errors';

/** Throws what a driver must when a query has more than `maxGroups` groups. */
export function checkGroupCount(count: number, maxGroups: number): void {
  if (count <= maxGroups) return;
  throw new TooLargeError(
    `the summary has more than ${maxGroups} groups: narrow the window, add a filter or group by fewer keys`,
  );
}

/** Merges partial totals that have the same group and begin. */
export class TotalAccumulator {
  private readonly groups = new Map<string, Total>();

  constructor(private readonly maxGroups = Infinity) {}

  /** Throws a `TooLargeError` if this makes one group too many. */
  add(total: Total): void {
    const key = JSON.stringify([total.begin, total.group]);
    const known = this.groups.get(key);
    if (!known) checkGroupCount(this.groups.size + 1, this.maxGroups);
    this.groups.set(key, known ? addTotals(known, total) : total);
  }

  totals(): Total[] {
    return [...this.groups.values()];
  }
}

function addTotals(a: Total, b: Total): Total {
  return { ...a, qty: a.qty.plus(b.qty), price: a.price.plus(b.price), count: a.count + b.count };
}
