import {
  checkGroupCount,
  Decimal,
  fromUnits,
  groupValue,
  InvalidInputError,
  Pacer,
  unitsOf,
  type Column,
  type Total,
  type TotalQuery,
} from '@margay/sdk';
import type { Amount, Figures } from './aggregates';
import { MAX_KEYS } from './selection';

export type Grouping = Pick<TotalQuery, 'groupby' | 'byPeriod' | 'byDay'>;
export type Group = Total & Figures;

const CALENDAR_WORDS = new Map([
  ['time-d', 'day_of_the_year'],
  ['time-w', 'week_of_the_year'],
  ['time-m', 'month'],
  ['time-y', 'year'],
]);

/** Reads the words of `groupby`: labels, `type`, `time`, and the short names of the calendar labels. */
export function parseGrouping(words: readonly string[]): Grouping {
  const keys = new Set(words.map((word) => CALENDAR_WORDS.get(word) ?? word));
  const unknown = [...keys].find((key) => key.startsWith('time-'));
  if (unknown) {
    const known = [...CALENDAR_WORDS.keys()].join(', ');
    throw new InvalidInputError(`Cannot group by '${unknown.slice(0, 80)}': use time, ${known}.`);
  }
  if (keys.size > MAX_KEYS) throw new InvalidInputError(`A request may group by at most ${MAX_KEYS} keys.`);
  const byPeriod = keys.delete('time');
  return { groupby: [...keys], byPeriod };
}

/** The one order of all stores: by period, then by each key in code units, with null last. */
export function compareGroups(a: Total, b: Total): number {
  return a.begin === b.begin ? compareKeys(a, b, a.group.length) : (a.begin ?? 0) - (b.begin ?? 0);
}

/** By the first `count` keys alone. */
export function compareKeys(a: Total, b: Total, count: number): number {
  for (let index = 0; index < count; index++) {
    const left = a.group[index] ?? null;
    const right = b.group[index] ?? null;
    if (left !== right) return right === null || (left !== null && left < right) ? -1 : 1;
  }
  return 0;
}

/** Under the keys and the begin of `a`. */
export function addGroups(a: Group, b: Group): Group {
  const extreme = (which: 'min' | 'max') => {
    const [left, right] = [a[which], b[which]];
    return (
      left &&
      right && { qty: Decimal[which](left.qty, right.qty), price: Decimal[which](left.price, right.price) }
    );
  };
  return {
    ...a,
    qty: a.qty.plus(b.qty),
    price: a.price.plus(b.price),
    count: a.count + b.count,
    min: extreme('min'),
    max: extreme('max'),
  };
}

type Units = Record<Amount, bigint>;
type Tally = Pick<Total, 'group' | 'begin'> & { count: number; sum: Units; min: Units; max: Units };

/** What a store's `total` gives, and each group's extremes as well. */
export async function tallyGroups(
  lists: AsyncIterable<readonly Column[]>,
  query: TotalQuery,
): Promise<Group[]> {
  const groups = new Map<string, Map<number | undefined, Tally>>();
  const tallies: Tally[] = [];
  const pacer = new Pacer(query.signal);
  for await (const columns of lists) {
    await pacer.map(columns, ({ type, series, runs }) => {
      const group = query.groupby.map((key) => groupValue(type, series, key));
      const id = JSON.stringify(group);
      const byBegin = groups.get(id) ?? new Map<number | undefined, Tally>();
      groups.set(id, byBegin);
      const add = (units: Units, count: number, begin?: number) => {
        let tally = byBegin.get(begin);
        if (!tally) {
          tally = {
            group,
            begin,
            count: 0,
            sum: { qty: 0n, price: 0n },
            min: { ...units },
            max: { ...units },
          };
          byBegin.set(begin, tally);
          checkGroupCount(tallies.push(tally), query.maxGroups);
        }
        addPoints(tally, units, count);
      };
      for (const { begin, seconds, count, qty, price } of runs) {
        const units = { qty: unitsOf(qty), price: unitsOf(price) };
        if (!query.byPeriod) add(units, count);
        else for (let index = 0; index < count; index++) add(units, 1, begin + index * seconds);
      }
    });
  }
  return pacer.map(tallies, toGroup);
}

function addPoints(tally: Tally, units: Units, count: number): void {
  for (const amount of ['qty', 'price'] as const) {
    const value = units[amount];
    tally.sum[amount] += value * BigInt(count);
    if (value < tally.min[amount]) tally.min[amount] = value;
    if (value > tally.max[amount]) tally.max[amount] = value;
  }
  tally.count += count;
}

function toGroup({ group, begin, count, sum, min, max }: Tally): Group {
  const amountsOf = ({ qty, price }: Units) => ({ qty: fromUnits(qty), price: fromUnits(price) });
  const total = amountsOf(sum);
  // The largest summaries have one point in each group.
  const [least, most] = count === 1 ? [total, total] : [amountsOf(min), amountsOf(max)];
  return { group, begin, count, ...total, min: least, max: most };
}
