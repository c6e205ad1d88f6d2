import {
  checkGroupCount,
  groupValue,
  InvalidInputError,
  type DataPoint,
  type Decimal,
  type ScopedFrame,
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
export async function tallyGroups(frames: AsyncIterable<ScopedFrame>, query: TotalQuery): Promise<Group[]> {
  const tallies = new Map<string, Tally>();
  for await (const { frame } of frames) {
    const begin = query.byPeriod ? frame.period.begin : undefined;
    for (const [type, point] of frame.iterPoints()) {
      const group = query.groupby.map((key) => groupValue(type, point.series, key));
      const id = JSON.stringify([begin, group]);
      const tally = tallies.get(id);
      if (tally) {
        addPoint(tally, point);
      } else {
        const { qty, price } = point;
        tallies.set(id, { group, begin, qty, price, count: 1, min: { qty, price }, max: { qty, price } });
      }
    }
    checkGroupCount(tallies.size, query.maxGroups);
  }
  return [...tallies.values()];
}

function addPoint(tally: Tally, point: DataPoint): void {
  tally.count++;
  for (const amount of ['qty', 'price'] as const) {
    const value = point[amount];
    tally[amount] = tally[amount].plus(value);
    if (value.lessThan(tally.min[amount])) tally.min[amount] = value;
    if (value.greaterThan(tally.max[amount])) tally.max[amount] = value;
  }
}
