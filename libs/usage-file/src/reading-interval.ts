import { DAY } from './indexing/file-index';
import type { Holding } from './usage';

const HOUR = 3600;
/** Fewer rounds show a rhythm only if it is one of whole days. */
const ROUNDS_FOR_RHYTHM = 6;

/** The regular time between rounds of readings, if that is two periods or more. */
export function readingInterval(holdings: readonly Holding[], periodLength: number): number | undefined {
  if (holdings.some(({ rows }) => !rows.minutes)) return undefined;
  const minutes = holdings.flatMap(({ rows }) => [...(rows.minutes ?? [])]).sort((one, other) => one - other);
  const slack = Math.min(periodLength, HOUR) / 2;
  const rounds: number[] = [];
  for (const minute of minutes) if (minute - (rounds.at(-1) ?? -Infinity) > slack) rounds.push(minute);
  const gaps = rounds.slice(1).map((start, index) => start - (rounds[index] as number));
  const shortest = gaps.reduce((least, gap) => Math.min(least, gap), Infinity);
  // Clocks that change move a daily reading by an hour.
  const days = Math.round(shortest / DAY);
  const isDaily = days > 0 && Math.abs(shortest - days * DAY) <= HOUR;
  if (!isDaily && rounds.length < ROUNDS_FOR_RHYTHM) return undefined;
  const interval = isDaily ? days * DAY : Math.round(shortest / periodLength) * periodLength;
  const isRegular = gaps.every(
    (gap) => Math.abs(gap - Math.round(gap / interval) * interval) <= (isDaily ? HOUR : slack),
  );
  return isRegular && interval >= 2 * periodLength ? interval : undefined;
}
