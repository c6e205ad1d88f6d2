import { roundAmount, ZERO, type Decimal } from '@margay/sdk';

export interface Amounts {
  readonly qty: Decimal;
  readonly price: Decimal;
}

/** What one type of usage came to in a window, and in the window that it is compared with. */
export interface Compared {
  now?: Amounts;
  before?: Amounts;
}

/**
 * The part of the change that the change in quantity explains, at the earlier mean price. The rest is owed to the
 * price. Usage that is new, or gone, is a change in quantity alone.
 */
export function changeByUsage({ now, before }: Compared): Decimal {
  if (!now || !before || before.qty.isZero()) {
    const moved = !now || !before || !now.qty.isZero();
    return moved ? (now?.price ?? ZERO).minus(before?.price ?? ZERO) : ZERO;
  }
  if (now.qty.eq(before.qty)) return ZERO;
  return roundAmount(now.qty.minus(before.qty).times(before.price).div(before.qty));
}
