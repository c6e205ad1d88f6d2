import { ZERO, type Decimal, type Total } from '@margay/sdk';
import { compareKeys } from '../../charges/groups';
import type { Compared } from './comparison';

/** A group's totals in a window, and in the window that it is compared with. Each total is one of its parts. */
export class CostGroup {
  readonly cost: Decimal;
  readonly previous: Decimal;

  constructor(
    private readonly now: readonly Total[],
    private readonly before: readonly Total[],
    private readonly keyCount: number,
    private readonly partAt: number,
  ) {
    this.cost = priceOf(now);
    this.previous = priceOf(before);
  }

  get group(): Total['group'] {
    return (this.now[0] ?? this.before[0]!).group.slice(0, this.keyCount);
  }

  /** It has points in the window itself. */
  get isUsed(): boolean {
    return this.now.length > 0;
  }

  /** In both windows. */
  get points(): number {
    return [...this.now, ...this.before].reduce((points, { count }) => points + count, 0);
  }

  get parts(): Map<string | null, Compared> {
    const parts = new Map<string | null, Compared>();
    for (const side of ['now', 'before'] as const) {
      for (const total of this[side]) {
        const key = total.group[this.partAt] ?? null;
        parts.set(key, { ...parts.get(key), [side]: total });
      }
    }
    return parts;
  }
}

function priceOf(totals: readonly Total[]): Decimal {
  return totals.reduce((cost, { price }) => (cost === ZERO ? price : cost.plus(price)), ZERO);
}

/**
 * Joins the totals of two windows on their first `keyCount` keys. Both come in the order of their keys, and so do the
 * groups. The key at `partAt` tells a group's parts apart.
 */
export function* costGroups(
  now: readonly Total[],
  before: readonly Total[],
  { keyCount, partAt }: { keyCount: number; partAt: number },
): Generator<CostGroup> {
  const alike = (totals: readonly Total[], start: number, first: Total) => {
    let end = start;
    while (end < totals.length && compareKeys(totals[end]!, first, keyCount) === 0) end++;
    return totals.slice(start, end);
  };
  for (let n = 0, b = 0; n < now.length || b < before.length;) {
    const [left, right] = [now[n], before[b]];
    const first = left && (!right || compareKeys(left, right, keyCount) <= 0) ? left : right!;
    const [ours, earlier] = [alike(now, n, first), alike(before, b, first)];
    n += ours.length;
    b += earlier.length;
    yield new CostGroup(ours, earlier, keyCount, partAt);
  }
}
