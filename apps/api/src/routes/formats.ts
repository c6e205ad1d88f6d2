import { formatTime, type Decimal, type Instant } from '@margay/sdk';

/** UTC with no zone, as v1 reports and reprocessing tasks give it. */
export function bareTime(instant: Instant): string {
  return formatTime(instant).slice(0, -1);
}

/** A rate of the v1 summary: five decimals at most, spelled as Python spells a float. */
export function v1Rate(price: Decimal): string {
  const rate = price.toDecimalPlaces(5);
  if (rate.isZero()) return '0';
  if (rate.abs().lessThan('0.0001')) return `${rate.times(100_000).toFixed()}e-05`;
  return rate.isInteger() ? rate.toFixed(1) : rate.toFixed();
}
