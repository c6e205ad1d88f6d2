import {
  multiplierOf,
  ONE,
  roundAmount,
  toDecimal,
  ZERO,
  type AmountText,
  type Decimal,
  type DecimalInput,
} from '@margay/sdk';
import type { MetricDefinition } from '../site/site';

export type ConversionRule = Pick<MetricDefinition, 'factor' | 'offset' | 'mutate' | 'mutateMap'>;

/** Gives a value's quantity, or undefined for NaN and infinity, which are not usage. */
export type Converter = (value: DecimalInput) => AmountText | undefined;

const NOT_USAGE = /^[+-]?(nan|inf|infinity)$/i;
const REMEMBERED_VALUES = 4096;

/** Quantity = mutate(value x factor + offset), with the one division last and one rounding. */
export function createConverter(rule: ConversionRule): Converter {
  const { factor, offset } = rule;
  const multiplier = factor.numerator.times(offset.denominator);
  const addend = offset.numerator.times(factor.denominator);
  const divisor = factor.denominator.times(offset.denominator);
  // Most divisors, such as powers of two and ten, have an exact reciprocal, and multiplying is quicker.
  const reciprocal = ONE.div(divisor);
  const exact = reciprocal.precision() <= 40 && reciprocal.times(divisor).eq(ONE);
  const scale = exact ? multiplier.times(reciprocal) : multiplier;
  const shift = exact ? addend.times(reciprocal) : addend;
  const unscaled = scale.eq(ONE);
  const mutate = mutation(rule);

  const convert: Converter = (value) => {
    if (NOT_USAGE.test(String(value))) return undefined;
    let quantity = unscaled ? toDecimal(value) : toDecimal(value).times(scale);
    if (!shift.isZero()) quantity = quantity.plus(shift);
    return roundAmount(mutate(exact ? quantity : quantity.div(divisor))).toFixed();
  };

  const multiply = exact && shift.isZero() && rule.mutate === 'NONE' ? multiplierOf(scale) : undefined;
  const remembered = new Map<DecimalInput, AmountText | undefined>();
  return (value) => {
    let quantity = (typeof value === 'string' && multiply?.(value)) || remembered.get(value);
    if (quantity) return quantity;
    if (remembered.size >= REMEMBERED_VALUES) remembered.clear();
    remembered.set(value, (quantity = convert(value)));
    return quantity;
  };
}

function mutation({ mutate, mutateMap }: ConversionRule): (quantity: Decimal) => Decimal {
  switch (mutate) {
    case 'NONE':
      return (quantity) => quantity;
    case 'CEIL':
      return (quantity) => quantity.ceil();
    case 'FLOOR':
      return (quantity) => quantity.floor();
    case 'NUMBOOL':
      return (quantity) => (quantity.isZero() ? ZERO : ONE);
    case 'NOTNUMBOOL':
      return (quantity) => (quantity.isZero() ? ONE : ZERO);
    case 'MAP':
      return (quantity) => mutateMap.find(([from]) => from.eq(quantity))?.[1] ?? ZERO;
  }
}
