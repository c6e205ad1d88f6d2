import fc from 'fast-check';
import { multiplierOf, unitsOf } from './amount-text';
import { Decimal, fromUnits, roundAmount } from './decimal';

const decimalText = (digits: number, places: number) =>
  fc
    .tuple(fc.bigInt(-(10n ** BigInt(digits)), 10n ** BigInt(digits)), fc.nat(places))
    .map(([whole, shift]) => new Decimal(`${whole}e-${shift}`).toFixed());

it('multiplies as a Decimal does, with the same rounding and spelling', () => {
  const property = fc.property(decimalText(30, 50), decimalText(19, 20), (factor, text) => {
    const exact = new Decimal(factor).times(text);
    const expected = exact.abs().lt('1e18') ? roundAmount(exact).toFixed() : undefined;
    expect(multiplierOf(new Decimal(factor))(text)).toBe(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

it.each([
  ['0.5', '0.000000000000000001', '0'],
  ['0.5', '0.000000000000000003', '0.000000000000000002'],
  ['-0.5', '0.000000000000000005', '-0.000000000000000002'],
  ['-0.5', '0.000000000000000001', '0'],
  ['1', '007.500', '7.5'],
  ['1', '-0', '0'],
  ['10', '10', '100'],
  ['1', '999999999999999999.9999999999999999995', undefined],
  ['1', '1e3', undefined],
  ['1', 'NaN', undefined],
  ['1', '', undefined],
  ['1e-61', '1', undefined],
  [`0.${'3'.repeat(100)}`, '3', undefined],
])('%s times "%s" is %s', (factor, text, product) => {
  expect(multiplierOf(new Decimal(factor))(text)).toBe(product);
});

it('reads the units of any amount', () => {
  const units = fc.bigInt(1n - 10n ** 36n, 10n ** 36n - 1n);
  fc.assert(
    fc.property(units, (given) => unitsOf(fromUnits(given).toFixed()) === given),
    { seed: 1 },
  );
  expect([unitsOf('-2'), unitsOf('')]).toEqual([-2n * 10n ** 18n, 0n]);
});
