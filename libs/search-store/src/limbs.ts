import { fromLimbs, toLimbs, type Decimal } from '@margay/sdk';

/**
 * The server sums in doubles, which are exact for whole numbers up to 2^53. So an amount is also
 * stored as six signed limbs of six digits, least significant first, and each is summed apart.
 */
const LIMB_DIGITS = 6;

/** With no more points than this in a sum, no limb's total can pass 2^53. */
export const MAX_SUMMED_POINTS = 9_000_000_000;

export type AmountName = 'qty' | 'price';

const limbsOf = (amount: AmountName): string[] => [0, 1, 2, 3, 4, 5].map((place) => `${amount}_${place}`);

export const LIMB_FIELDS = { qty: limbsOf('qty'), price: limbsOf('price') } as const;

/** The amount's limbs as JSON members, each after a comma. A limb of zero is left out. */
export function limbMembers(name: AmountName, amount: Decimal): string {
  return toLimbs(amount, LIMB_DIGITS)
    .map((limb, place) => (limb === 0 ? '' : `,"${LIMB_FIELDS[name][place]}":${limb}`))
    .join('');
}

export function joinLimbs(name: AmountName, sumOf: (field: string) => number): Decimal {
  return fromLimbs(LIMB_FIELDS[name].map(sumOf), LIMB_DIGITS);
}
