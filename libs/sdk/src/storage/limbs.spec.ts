import fc from 'fast-check';
import { Decimal, fromUnits } from '../data/decimal';
import { fromLimbs, toLimbs } from './limbs';

const LARGEST = 10n ** 36n - 1n;
const amounts = fc
  .tuple(fc.bigInt(-LARGEST, LARGEST), fc.nat(36), fc.nat(36))
  .map(([units, high, low]) =>
    fromUnits(((units % 10n ** BigInt(high)) / 10n ** BigInt(low)) * 10n ** BigInt(low)),
  );

describe.each([6, 9, 12] as const)('limbs of %i digits', (digits) => {
  it('sum to the exact sum of their amounts', () => {
    const property = fc.property(fc.array(amounts, { minLength: 1, maxLength: 4 }), (list) => {
      const limbs = list.map((amount) => toLimbs(amount, digits));
      expect(limbs.flat().every((limb) => Math.abs(limb) < 10 ** digits)).toBe(true);
      const sums = limbs.reduce((a, b) => a.map((limb, i) => limb + b[i]));
      expect(fromLimbs(sums, digits).toFixed()).toBe(Decimal.sum(...list).toFixed());
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });

  it.each(['1e18', '1e-19', 'NaN'])('refuse %s', (text) => {
    expect(() => toLimbs(new Decimal(text), digits)).toThrow('more than 18 whole digits or decimal places');
  });

  it('refuse a sum that a double may have rounded', () => {
    expect(() => fromLimbs([2 ** 53], digits)).toThrow('not an exact whole number');
  });
});

it('puts the least significant limb first', () => {
  expect(toLimbs(new Decimal('-4000000003.000000002000000001'), 9)).toEqual([-1, -2, -3, -4]);
});
