import Base from 'decimal.js';

/** A number of the API, as its digits. It becomes a float only as the height of a bar. */
export type Amount = string;

export const Decimal = Base.clone({ precision: 80, rounding: Base.ROUND_HALF_UP });
export type Decimal = Base;

export function sum(amounts: readonly (Amount | Decimal)[]): Decimal {
  return amounts.reduce<Decimal>((total, amount) => total.plus(amount), new Decimal(0));
}

function withSeparators(digits: string): string {
  return digits.replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

export function formatMoney(amount: Amount | Decimal, digits: Amount = '2'): string {
  return withSeparators(new Decimal(amount).toDecimalPlaces(Number(digits)).toFixed(Number(digits)));
}

/** With every digit, or with at most `places` decimals. */
export function formatNumber(amount: Amount | Decimal | number, places?: number): string {
  const value = new Decimal(amount);
  return withSeparators((places === undefined ? value : value.toDecimalPlaces(places)).toFixed());
}

export function countOf(count: Amount | number, noun: string): string {
  return `${formatNumber(count)} ${noun}${Number(count) === 1 ? '' : 's'}`;
}

/** `part` as a percentage of `whole`, if that means anything. */
export function percentOf(part: Amount | Decimal, whole: Amount | Decimal): Decimal | undefined {
  return new Decimal(whole).gt(0) ? new Decimal(part).times(100).div(whole) : undefined;
}
