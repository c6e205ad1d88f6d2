import { Decimal, ZERO } from '@margay/sdk';

const SHOWN_PLACES = 6;

export function sum<T>(items: Iterable<T>, valueOf: (item: T) => Decimal): Decimal {
  let total = ZERO;
  for (const item of items) total = total.plus(valueOf(item));
  return total;
}

/** Ties go away from zero. */
export function round(value: Decimal, digits: number): Decimal {
  const rounded = value.toDecimalPlaces(digits, Decimal.ROUND_HALF_UP);
  return rounded.isZero() ? ZERO : rounded;
}

/** A quantity as a line shows it. Amounts are worked out from the exact one. */
export function shown(quantity: Decimal): Decimal {
  return round(quantity, Math.max(SHOWN_PLACES, SHOWN_PLACES - 1 - quantity.e));
}

/**
 * Divides a rounded amount in proportion to the weights, by largest remainder, so that the parts
 * add up to it. Of equal remainders, the first wins. Weights that add up to zero count as equal.
 */
export function spread(amount: Decimal, weights: readonly Decimal[], digits: number): Decimal[] {
  if (weights.length === 1) return [amount];
  const whole = sum(weights, (weight) => weight);
  const step = new Decimal(`${amount.isNegative() ? '-' : ''}1e-${digits}`);
  const steps = amount.dividedBy(step);
  const divisor = whole.isZero() ? new Decimal(weights.length) : whole.abs();
  const parts = weights.map((weight) => {
    const share = whole.isZero() ? steps : steps.times(whole.isNegative() ? weight.negated() : weight);
    const count = share.dividedBy(divisor).floor();
    return { count, remainder: share.minus(count.times(divisor)) };
  });
  const left = steps.minus(sum(parts, ({ count }) => count)).toNumber();
  const favoured = parts.toSorted((a, b) => b.remainder.comparedTo(a.remainder)).slice(0, left);
  for (const part of favoured) part.count = part.count.plus(1);
  return parts.map(({ count }) => (count.isZero() ? ZERO : count.times(step)));
}
