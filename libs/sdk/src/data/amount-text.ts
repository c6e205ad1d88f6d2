import { AMOUNT_PLACES, type Decimal } from './decimal';

/** A rounded amount as `toFixed` writes it, so that equal amounts are equal texts. */
export type AmountText = string;

// Together within the precision of a Decimal, whose product is then exact too.
const MAX_FACTOR_DIGITS = 60;
const PLAIN_DECIMAL = /^-?\d{1,20}(?:\.\d{1,20})?$/;
const POWERS = Array.from({ length: MAX_FACTOR_DIGITS + 3 }, (_, exponent) => 10n ** BigInt(exponent));
const DIGIT_ZERO = 48;

/** What `toUnits` gives for the same amount. An empty text is zero. */
export function unitsOf(amount: AmountText): bigint {
  const places = placesOf(amount);
  return digitsOf(amount, places) * POWERS[AMOUNT_PLACES - places]!;
}

/**
 * Gives what `roundAmount(factor.times(text)).toFixed()` would, several times faster. It gives
 * undefined where that has to be asked after all: for an exponent, too many digits, or no number.
 */
export function multiplierOf(factor: Decimal): (text: string) => AmountText | undefined {
  const factorPlaces = factor.decimalPlaces();
  if (Math.max(factor.precision(true), factorPlaces) > MAX_FACTOR_DIGITS) return () => undefined;
  const digits = digitsOf(factor.toFixed(), factorPlaces);
  return (text) => {
    if (!PLAIN_DECIMAL.test(text)) return undefined;
    const places = placesOf(text);
    const product = digits * digitsOf(text, places);
    const amount = roundedText(product < 0n ? -product : product, factorPlaces + places);
    return product < 0n && amount && amount !== '0' ? `-${amount}` : amount;
  };
}

function placesOf(text: string): number {
  const dot = text.indexOf('.');
  return dot < 0 ? 0 : text.length - dot - 1;
}

function digitsOf(text: string, places: number): bigint {
  return BigInt(places === 0 ? text : text.slice(0, -places - 1) + text.slice(-places));
}

function roundedText(digits: bigint, places: number): AmountText | undefined {
  if (places > AMOUNT_PLACES)
    return roundedText(divideHalfEven(digits, POWERS[places - AMOUNT_PLACES]!), AMOUNT_PLACES);
  const text = digits.toString().padStart(places + 1, '0');
  const dot = text.length - places;
  if (dot > AMOUNT_PLACES) return undefined;
  let end = text.length;
  while (end > dot && text.charCodeAt(end - 1) === DIGIT_ZERO) end--;
  return end === dot ? text.slice(0, dot) : `${text.slice(0, dot)}.${text.slice(dot, end)}`;
}

function divideHalfEven(dividend: bigint, divisor: bigint): bigint {
  const quotient = dividend / divisor;
  const twiceTheRest = (dividend - quotient * divisor) << 1n;
  return twiceTheRest > divisor || (twiceTheRest === divisor && quotient & 1n) ? quotient + 1n : quotient;
}
