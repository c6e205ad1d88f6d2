import { AMOUNT_PLACES, Decimal, type Period } from '@margay/sdk';

/**
 * The part of a row that lasts which falls in `period`. `per` is the number of seconds that make one
 * `value`: a period's for a level, the row's own for an amount. What has accrued by each edge is rounded,
 * and not each part, so the parts add up to the whole exactly.
 */
export function shareOf(value: Decimal, row: Period, period: Period, per: number): Decimal {
  const from = Math.max(row.begin, period.begin) - row.begin;
  const until = Math.min(row.end, period.end) - row.begin;
  if (until - from === per) return value;
  const accrued = (seconds: number): Decimal =>
    value.times(seconds).div(per).toDecimalPlaces(AMOUNT_PLACES, Decimal.ROUND_HALF_UP);
  return accrued(until).minus(accrued(from));
}
