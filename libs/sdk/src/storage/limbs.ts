import type { AmountText } from '../data/amount-text';
import { AMOUNT_PLACES, fromUnits, type Decimal } from '../data/decimal';
import { InvalidInputError } from '../errors';

/**
 * The decimal digits in one limb. Nine billion limbs of 6 digits sum exactly in a double; in 64 bits,
 * nine billion of 9 digits do, or nine million of 12.
 */
export type LimbDigits = 6 | 9 | 12;

const DIGIT_ZERO = 48;
const POWERS = Array.from({ length: 13 }, (_, exponent) => 10 ** exponent);

/**
 * Splits a rounded amount into whole numbers that a store can sum exactly: 36 / `digits` of them,
 * the least significant first, each with the amount's sign.
 */
export function toLimbs(amount: Decimal | AmountText, digits: LimbDigits): number[] {
  const limbs = digits === 12 ? [0, 0, 0] : digits === 9 ? [0, 0, 0, 0] : [0, 0, 0, 0, 0, 0];
  if (typeof amount !== 'string' && !(amount.e < AMOUNT_PLACES && amount.decimalPlaces() <= AMOUNT_PLACES))
    throw tooLong(amount.toExponential());
  const text = typeof amount === 'string' ? amount : amount.toFixed();
  const first = text.startsWith('-') ? 1 : 0;
  const dot = text.indexOf('.');
  const wholeEnd = dot < 0 ? text.length : dot;
  if (wholeEnd - first > AMOUNT_PLACES || text.length - wholeEnd - 1 > AMOUNT_PLACES)
    throw tooLong(text.slice(0, 80));
  const highest = AMOUNT_PLACES + wholeEnd - first - 1;
  let [limb, place] = [Math.floor(highest / digits), highest % digits];
  for (let index = first; index < text.length; index++) {
    if (index === dot) continue;
    const value = (text.charCodeAt(index) - DIGIT_ZERO) * POWERS[place]!;
    limbs[limb]! += first ? -value : value;
    if (place-- > 0) continue;
    place = digits - 1;
    limb--;
  }
  return limbs;
}

function tooLong(amount: string): Error {
  return new InvalidInputError(`${amount} has more than 18 whole digits or decimal places`);
}

/** The inverse of {@link toLimbs}, also for limbs that are sums. Beyond 2^53, pass text or a bigint. */
export function fromLimbs(limbs: readonly (number | bigint | string)[], digits: LimbDigits): Decimal {
  const base = BigInt(POWERS[digits]!);
  let units = 0n;
  for (let index = limbs.length - 1; index >= 0; index--) {
    const limb = limbs[index]!;
    if (typeof limb === 'number' && !Number.isSafeInteger(limb)) {
      throw new RangeError(`the limb ${limb} is not an exact whole number`);
    }
    units = limb === '0' ? units * base : units * base + BigInt(limb);
  }
  return fromUnits(units);
}
