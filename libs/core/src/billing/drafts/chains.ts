import { formatTime } from '@margay/sdk';
import { now } from '../../common/clock';
import { addMonths, monthsBetween, type Month } from '../../common/months';
import type { Books } from '../records/books';
import type { Obstacle } from '../records/statement';

/** An account's open months, up to the one that is drafted. */
export interface Chain {
  readonly id: string;
  /** The last month that it has closed. */
  readonly last?: Month;
  /** The first month that is taken to close before the one that is drafted. */
  readonly start: Month;
  /** Those that the calendar alone sets. */
  readonly obstacles: readonly Obstacle[];
}

const LATER_MONTH: Obstacle = {
  code: 'later-month',
  message: `The account has closed a later month, and its months close in order.`,
};

/** From the first month that any account has closed, all must close in order. */
export function closesInOrder({ calendar }: Books, month: Month): boolean {
  return calendar.closed.some((closed) => closed <= month);
}

export function earlierMonth(month: Month): Obstacle {
  return { code: 'earlier-month', message: `${month} must close first.` };
}

/** For the `open` accounts and those whose last closed month is earlier. `starts` counts until the site has closed one. */
export function chainsOf(
  { calendar }: Books,
  month: Month,
  open: Iterable<string>,
  lastClosed: ReadonlyMap<string, Month>,
  starts?: ReadonlyMap<string, Month>,
): Chain[] {
  const siteStart = calendar.closed.find((closed) => closed <= month);
  const { end } = calendar.boundsOf(month);
  const running: Obstacle[] =
    end > now() ? [{ code: 'month-running', message: `The month ends at ${formatTime(end)}.` }] : [];
  const following = new Map([...new Set(lastClosed.values())].map((last) => [last, addMonths(last, 1)]));
  const ids = new Set(open);
  for (const [id, last] of lastClosed) if (last < month) ids.add(id);
  return [...ids].sort().map((id) => {
    const last = lastClosed.get(id);
    const start = last ? following.get(last)! : (siteStart ?? starts?.get(id) ?? month);
    const obstacles = last && last > month ? [...running, LATER_MONTH] : running;
    return { id, last, start: start < month ? start : month, obstacles };
  });
}

/** Each month before `month` that some chain runs through, oldest first, with those accounts. */
export function monthsBefore(chains: readonly Chain[], month: Month): [Month, string[]][] {
  const earliest = chains.reduce((first, { start }) => (start < first ? start : first), month);
  return monthsBetween(earliest, month)
    .slice(0, -1)
    .map((earlier) => [earlier, chains.filter(({ start }) => start <= earlier).map(({ id }) => id)]);
}
