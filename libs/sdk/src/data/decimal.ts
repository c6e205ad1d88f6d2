import { Decimal as DecimalJs } from 'decimal.js';
import { InvalidInputError } from '../errors';
import { isJsonNumber, type JsonNumber } from './json-number';

/** decimal.js with 100 digits, half-even rounding, and never an exponent in its text. */
export const Decimal: typeof DecimalJs = DecimalJs.clone({
  precision: 100,
  rounding: DecimalJs.ROUND_HALF_EVEN,
  toExpNeg: -9e15,
  toExpPos: 9e15,
});
export type Decimal = DecimalJs;

/** An exact number. A JavaScript number is accepted only if it is a safe integer. */
export type DecimalInput = Decimal | JsonNumber | string | bigint | number;

export const ZERO: Decimal = new Decimal(0);
export const ONE: Decimal = new Decimal(1);

/** Stored quantities and prices have at most this many decimal places, and as many whole digits. */
export const AMOUNT_PLACES = 18;

// Bounded, because 1e999999999 would take a gigabyte to print. Every double fits.
const DECIMAL_TEXT = /^[+-]?(?:\d{1,400}(?:\.\d{0,1100})?|\.\d{1,1100})(?:[eE][+-]?0{0,3}\d{1,3})?$/;

/** Reads a finite decimal, or gives undefined if `value` is not one. */
export function tryDecimal(value: unknown): Decimal | undefined {
  if (value instanceof Decimal && value.constructor === Decimal) return value.isFinite() ? value : undefined;
  if (typeof value === 'string') return DECIMAL_TEXT.test(value) ? new Decimal(value) : undefined;
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return new Decimal(String(value));
  if (Decimal.isDecimal(value) && typeof value.isFinite === 'function') {
    return value.isFinite() ? new Decimal(value.toString()) : undefined;
  }
  return isJsonNumber(value) ? tryDecimal(value.text) : undefined;
}

/** Reads a finite decimal. `name` says in the error what was being read. */
export function toDecimal(value: DecimalInput, name = 'value'): Decimal {
  const decimal = tryDecimal(value);
  if (decimal) return decimal;
  const advice = typeof value === 'number' ? '; pass it as text, since a float is not exact' : '';
  throw new InvalidInputError(`${name} is not a finite decimal: ${String(value).slice(0, 80)}${advice}`);
}

/** The one rounding that a quantity or price gets before it is stored. */
export function roundAmount(value: Decimal): Decimal {
  const rounded = value.decimalPlaces() > AMOUNT_PLACES ? value.toDecimalPlaces(AMOUNT_PLACES) : value;
  if (rounded.isZero()) return ZERO;
  if (rounded.e < AMOUNT_PLACES) return rounded;
  throw new InvalidInputError(`${value.toExponential(3)} is too large: amounts must stay below 10^18`);
}

/** A rounded amount as a whole number of 10^-18, for stores that sum integers. */
export function toUnits(amount: Decimal): bigint {
  const [whole, fraction = ''] = amount.toFixed().split('.');
  if (fraction.length > AMOUNT_PLACES) {
    throw new InvalidInputError(`${amount.toFixed()} has more than ${AMOUNT_PLACES} decimal places`);
  }
  return BigInt(whole + fraction.padEnd(AMOUNT_PLACES, '0'));
}

/** The inverse of {@link toUnits}. */
export function fromUnits(units: bigint): Decimal {
  return new Decimal(`${units}e-${AMOUNT_PLACES}`);
}
