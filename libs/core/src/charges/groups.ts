import {
  checkGroupCount,
  groupValue,
  InvalidInputError,
  Pacer,
  ZERO,
  type Column,
  type DataPoint,
  type Decimal,
  type Total,
  type TotalQuery,
} from '@margay/sdk';
import type { Amount, Figures } from './aggregates';
import { MAX_KEYS } from './selection';

export type Grouping = Pick<TotalQuery, 'groupby' | 'byPeriod'>;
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
  if (a.begin !== b.begin) return (a.begin ?? 0) - (b.begin ?? 0);
  for (const [index, left] of a.group.entries()) {
    const right = b.group[index] ?? null;
    if (left !== right) return right === null || (left !== null && left < right) ? -1 : 1;
  }
  return 0;
}

type Amounts = Record<Amount, Decimal>;
type Tally = Pick<Total, 'group' | 'begin'> & Amounts & { count: number; min: Amounts; max: Amounts };

/** What a store's `total` gives, and each group's extremes as well. */
export async function tallyGroups(
  lists: AsyncIterable<readonly Column[]>,
  query: TotalQuery,
): Promise<Group[]> {
  const groups = new Map<string, Map<number | undefined, Tally>>();
  const tallies: Tally[] = [];
  const pacer = new Pacer(query.signal);
  for await (const columns of lists) {
    await pacer.map(columns, ({ type, runs }) => {
      const group = query.groupby.map((key) => groupValue(type, runs[0]!.point.series, key));
      const id = JSON.stringify(group);
      const byBegin = groups.get(id) ?? new Map<number | undefined, Tally>();
      groups.set(id, byBegin);
      const add = (point: DataPoint, count: number, begin?: number) => {
        let tally = byBegin.get(begin);
        if (!tally) {
          const { qty, price } = point;
          tally = {
            group,
            begin,
            qty: ZERO,
            price: ZERO,
            count: 0,
            min: { qty, price },
            max: { qty, price },
          };
          byBegin.set(begin, tally);
          checkGroupCount(tallies.push(tally), query.maxGroups);
        }
        addPoints(tally, point, count);
      };
      for (const { begin, seconds, count, point } of runs) {
        if (!query.byPeriod) add(point, count);
        else for (let index = 0; index < count; index++) add(point, 1, begin + index * seconds);
      }
    });
  }
  return tallies;
}

function addPoints(tally: Tally, point: DataPoint, count: number): void {
  for (const amount of ['qty', 'price'] as const) {
    const value = point[amount];
    const added = count === 1 ? value : value.times(count);
    tally[amount] = tally.count === 0 ? added : tally[amount].plus(added);
    if (value.lessThan(tally.min[amount])) tally.min[amount] = value;
    if (value.greaterThan(tally.max[amount])) tally.max[amount] = value;
  }
  tally.count += count;
}
