import { Decimal as OtherDecimal } from 'decimal.js';
import fc from 'fast-check';
import {
  AMOUNT_PLACES,
  Decimal,
  fromUnits,
  ONE,
  roundAmount,
  toDecimal,
  toUnits,
  tryDecimal,
} from './decimal';
import { JsonNumber } from './json-number';

const SEEDED = { seed: 1 };
const units = fc.bigInt({ min: 1n - 10n ** 36n, max: 10n ** 36n - 1n });

describe('reading decimals', () => {
  it.each([
    ['0.1', '0.1'],
    ['+.5', '0.5'],
    ['5.', '5'],
    ['-1E-20', '-0.00000000000000000001'],
    ['1e+021', '1000000000000000000000'],
    ['123456789012.123456789012345678', '123456789012.123456789012345678'],
    [12, '12'],
    [2n ** 70n, '1180591620717411303424'],
    [new JsonNumber('2.50'), '2.5'],
    [new OtherDecimal('1e-30'), '0.000000000000000000000000000001'],
  ])('reads %s as %s', (input, text) => {
    expect(toDecimal(input).toString()).toBe(text);
  });

  it.each([
    ...['', ' 1', '1,5', '0x10', '1_0', '.', 'NaN', 'Infinity', '1e9999', '9'.repeat(401)],
    ...[0.1, NaN, 2 ** 53, null, undefined, true, {}, new Decimal(NaN), new Decimal(Infinity)],
    { toStringTag: '[object Decimal]' },
  ])('refuses %p', (input) => {
    expect(tryDecimal(input)).toBeUndefined();
  });

  it('names what was being read, and explains why a float is refused', () => {
    expect(() => toDecimal('many', 'qty')).toThrow(/^qty is not a finite decimal: many$/);
    expect(() => toDecimal(0.1)).toThrow('value is not a finite decimal: 0.1; pass it as text');
  });

  it('gives a number of another decimal.js our precision', () => {
    const large = toDecimal(new OtherDecimal('1e40'));
    expect(large.plus(1).toString()).toBe(`1${'0'.repeat(39)}1`);
    expect(toDecimal(large)).toBe(large);
  });

  it('reads the text of every finite double', () => {
    const doubles = fc.double({ noNaN: true, noDefaultInfinity: true });
    fc.assert(
      fc.property(doubles, (value) => toDecimal(String(value)).toNumber() === value),
      SEEDED,
    );
  });
});

describe('amounts', () => {
  it.each([
    ['0.0000000000000000005', '0'],
    ['0.0000000000000000015', '0.000000000000000002'],
    ['0.0000000000000000025', '0.000000000000000002'],
    ['0.00000000000000000250001', '0.000000000000000003'],
    ['999999999999999999.999999999999999999', '999999999999999999.999999999999999999'],
  ])('rounds %s half-even to %s', (value, rounded) => {
    expect(roundAmount(toDecimal(value)).toString()).toBe(rounded);
  });

  it('counts units of the last stored place', () => {
    expect(toUnits(ONE)).toBe(10n ** BigInt(AMOUNT_PLACES));
  });

  it('leaves no negative zero', () => {
    expect(roundAmount(toDecimal('-1e-30')).isNegative()).toBe(false);
  });

  it.each(['1e18', '-1e18', '999999999999999999.9999999999999999995'])('refuses %s as too large', (value) => {
    expect(() => roundAmount(toDecimal(value))).toThrow('must stay below 10^18');
  });

  it('refuses to make units of an amount that was not rounded', () => {
    expect(() => toUnits(toDecimal('1e-19'))).toThrow('more than 18 decimal places');
  });

  it('survives the trip through units and through rounding', () => {
    fc.assert(
      fc.property(units, (count) => toUnits(roundAmount(fromUnits(count))) === count),
      SEEDED,
    );
  });

  it('adds and multiplies as integers do', () => {
    fc.assert(
      fc.property(units, units, (a, b) => {
        expect(toUnits(fromUnits(a).plus(fromUnits(b)))).toBe(a + b);
        expect(toUnits(fromUnits(a).times(fromUnits(b)).times('1e18'))).toBe(a * b);
      }),
      SEEDED,
    );
  });
});

test('what is not finite is refused, whichever copy of decimal.js made it', () => {
  for (const Maker of [Decimal, Decimal.clone()])
    for (const text of ['NaN', '-Infinity']) expect(tryDecimal(new Maker(text))).toBeUndefined();
});
