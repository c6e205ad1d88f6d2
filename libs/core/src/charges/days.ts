import type { Instant, Pacer, Period, Total } from '@margay/sdk';
import { HOUR, DAY } from '../common/periods';
import { addGroups, type Group } from './groups';

/** Joins the periods that begin on one day in UTC, where the store has not. A day's group begins at midnight. */
export async function joinDays(groups: readonly Group[], pacer: Pacer): Promise<Group[]> {
  const days = new Map<string, Group>();
  await pacer.map(groups, (group) => {
    const begin = Math.floor(group.begin! / DAY) * DAY;
    const id = JSON.stringify([begin, group.group]);
    const earlier = days.get(id);
    days.set(id, earlier ? addGroups(earlier, group) : { ...group, begin });
  });
  return [...days.values()];
}

/** The totals of a span's periods, or of its days, oldest first. */
export type SpanReader = (span: Period, byDay: boolean) => Promise<readonly Total[]>;

/**
 * The begins of the window's first and last period with points: first the days, and then the periods within them.
 * With `inSteps` it looks inwards from each end in growing steps, for a store whose work grows with the span.
 */
export async function outermostBegins(
  window: Period,
  read: SpanReader,
  inSteps: boolean,
): Promise<[first: Instant, last: Instant] | undefined> {
  const search = async (within: Period, side: 0 | -1, unit: number) => {
    const [from, to] = [Math.floor(within.begin / unit) * unit, Math.ceil(within.end / unit) * unit];
    for (let passed = 0, step = inSteps ? unit : to - from; passed < to - from; passed += step, step *= 2) {
      const begin = side === 0 ? from + passed : to - passed - step;
      const span = { begin: Math.max(begin, within.begin), end: Math.min(begin + step, within.end) };
      const found = await read(span, unit === DAY);
      if (found.length > 0) return found;
    }
    return [];
  };
  const periodIn = async (days: readonly Total[], side: 0 | -1) => {
    const day = days.at(side)!.begin!;
    const span = { begin: Math.max(day, window.begin), end: Math.min(day + DAY, window.end) };
    return (await search(span, side, HOUR)).at(side)?.begin;
  };
  const lastDays = await search(window, -1, DAY);
  if (lastDays.length === 0) return undefined;
  const firstDays = inSteps ? await search({ begin: window.begin, end: lastDays[0]!.begin! }, 0, DAY) : [];
  const [first, last] = await Promise.all([periodIn([...firstDays, ...lastDays], 0), periodIn(lastDays, -1)]);
  // Points may have been deleted between two reads.
  return first === undefined || last === undefined ? undefined : [first, last];
}
