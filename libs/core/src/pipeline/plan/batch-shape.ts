import type { Instant } from '@margay/sdk';
import { DAY } from '../../common/periods';

const PREFERRED_PERIODS = 24;
const MAX_PERIODS = 168;
const GUESSED_POINTS = 50;
/** A series takes as much memory as this many points, so a batch of fewer periods counts as if it had them. */
const SERIES_WEIGHT = 4;

export interface ShapeLimits {
  /** Each candidate scope's points in one period; null if that is not known. */
  readonly pointsPerPeriod: readonly (number | null)[];
  readonly periodsAvailable: number;
  readonly pointBudget: number;
}

/**
 * How many of the candidates, and how many periods, make one batch. Periods come first, up to a
 * day of hours, because the work on a series' labels is shared among them. A scope of unknown size
 * gets one period.
 */
export function shapeBatch(limits: ShapeLimits): { scopes: number; periods: number } {
  const { pointsPerPeriod, pointBudget } = limits;
  const available = pointsPerPeriod.includes(null) ? 1 : limits.periodsAvailable;
  const preferred = Math.min(available, PREFERRED_PERIODS);
  let scopes = 0;
  let points = 0;
  for (const known of pointsPerPeriod) {
    const more = Math.max(known ?? GUESSED_POINTS, 1);
    if (scopes > 0 && (points + more) * Math.max(preferred, SERIES_WEIGHT) > pointBudget) break;
    scopes++;
    points += more;
  }
  const longest = scopes === pointsPerPeriod.length ? Math.min(available, MAX_PERIODS) : preferred;
  return { scopes, periods: Math.max(1, Math.min(longest, Math.floor(pointBudget / points))) };
}

/** Rounded up to one of a few sizes, so that scopes share the statement that records it. */
export function roundedSize(points: number): number {
  return points === 0 ? 0 : Math.ceil(1.25 ** Math.ceil(Math.log(points) / Math.log(1.25)));
}

/**
 * Ends a batch that more periods will follow at midnight, unless that more than halves it. A series
 * lasts a day because of its calendar labels, and one that two batches share is worked on twice.
 */
export function endAtMidnight(begin: Instant, periods: number, periodLength: number): number {
  const pastMidnight = Math.max(0, (begin + periods * periodLength) % DAY) / periodLength;
  return Number.isInteger(pastMidnight) && pastMidnight <= periods / 2 ? periods - pastMidnight : periods;
}
