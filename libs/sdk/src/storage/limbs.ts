import { AMOUNT_PLACES, fromUnits, type Decimal } from '../data/decimal';
import { InvalidInputError } from '../errors';

/**
 * The decimal digits in one limb. A billion limbs of 9 digits sum exactly in 64 bits, and a billion
 * of 6 in a double.
 */
export type LimbDigits = 6 | 9;

// decimal.js keeps 7 digits in each word, with the decimal point between two words.
const WORD_DIGITS = 7;
const POWERS = Array.from({ length: 10 }, (_, exponent) => 10 ** exponent);

/**
 * Splits a rounded amount into whole numbers that a store can sum exactly: 36 / `digits` of them,
 * the least significant first, each with the amount's sign.
 */
export function toLimbs(amount: Decimal, digits: LimbDigits): number[] {
  const limbs = digits === 9 ? [0, 0, 0, 0] : [0, 0, 0, 0, 0, 0];
  if (!(amount.e < AMOUNT_PLACES && amount.decimalPlaces() <= AMOUNT_PLACES)) {
    throw new InvalidInputError(`${amount.toExponential()} has more than 18 whole digits or decimal places`);
  }
  const base = POWERS[digits]!;
  let place = Math.floor(amount.e / WORD_DIGITS) * WORD_DIGITS + AMOUNT_PLACES;
  for (const word of amount.d) {
    let rest = place < 0 ? word / POWERS[-place]! : word * POWERS[place % digits]!;
    for (let index = Math.floor(Math.max(place, 0) / digits); rest > 0; index++) {
      const part = rest % base;
      limbs[index]! += amount.s * part;
      rest = (rest - part) / base;
    }
    place -= WORD_DIGITS;
  }
  return limbs;
}

/** The inverse of {@link toLimbs}, also for limbs that are sums. Beyond 2^53, pass text or a bigint. */
export function fromLimbs(limbs: readonly (number | bigint | string)[], digits: LimbDigits): Decimal {
  const base = BigInt(POWERS[digits]!);
  const units = limbs.reduceRight<bigint>((higher, limb) => {
    if (typeof limb === 'number' && !Number.isSafeInteger(limb)) {
      throw new RangeError(`the limb ${limb} is not an exact whole number`);
    }
    return higher * base + BigInt(limb);
  }, 0n);
  return fromUnits(units);
}
