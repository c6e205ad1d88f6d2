import { AMOUNT_PLACES, fromUnits, type Decimal } from '../data/decimal';
import { InvalidInputError } from '../errors';

/**
 * The decimal digits in one limb. Nine billion limbs of 6 digits sum exactly in a double; in 64 bits,
 * nine billion of 9 digits do, or nine million of 12.
 */
export type LimbDigits = 6 | 9 | 12;

// decimal.js keeps 7 digits in each word, with the decimal point between two words.
const WORD_DIGITS = 7;
const POWERS = Array.from({ length: 13 }, (_, exponent) => 10 ** exponent);

/**
 * Splits a rounded amount into whole numbers that a store can sum exactly: 36 / `digits` of them,
 * the least significant first, each with the amount's sign.
 */
export function toLimbs(amount: Decimal, digits: LimbDigits): number[] {
  const limbs = digits === 12 ? [0, 0, 0] : digits === 9 ? [0, 0, 0, 0] : [0, 0, 0, 0, 0, 0];
  if (!(amount.e < AMOUNT_PLACES && amount.decimalPlaces() <= AMOUNT_PLACES)) {
    throw new InvalidInputError(`${amount.toExponential()} has more than 18 whole digits or decimal places`);
  }
  let place = Math.floor(amount.e / WORD_DIGITS) * WORD_DIGITS + AMOUNT_PLACES;
  for (const word of amount.d) {
    let rest = place < 0 ? word / POWERS[-place]! : word;
    let shift = Math.max(place, 0) % digits;
    for (let index = Math.floor(Math.max(place, 0) / digits); rest > 0; index++, shift = 0) {
      const room = POWERS[digits - shift]!;
      const higher = Math.floor(rest / room);
      limbs[index]! += amount.s * (rest - higher * room) * POWERS[shift]!;
      rest = higher;
    }
    place -= WORD_DIGITS;
  }
  return limbs;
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
