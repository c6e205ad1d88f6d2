import type { Decimal } from '@margay/sdk';

/** A rate of the v1 summary: five decimals at most, spelled as Python spells a float. */
export function v1Rate(price: Decimal): string {
  const rate = price.toDecimalPlaces(5);
  if (rate.isZero()) return '0';
  if (rate.abs().lessThan('0.0001')) return `${rate.times(100_000).toFixed()}e-05`;
  return rate.isInteger() ? rate.toFixed(1) : rate.toFixed();
}
