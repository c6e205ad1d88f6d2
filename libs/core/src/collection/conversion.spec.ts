import fc from 'fast-check';
import { Decimal, unitsOf } from '@margay/sdk';
import { createConverter, type ConversionRule } from './conversion';

const fraction = (numerator: bigint | string, denominator: bigint | string = '1') => ({
  numerator: new Decimal(String(numerator)),
  denominator: new Decimal(String(denominator)),
});
const converter = (rule: Partial<ConversionRule>) =>
  createConverter({ factor: fraction('1'), offset: fraction('0'), mutate: 'NONE', mutateMap: [], ...rule });

function divideHalfEven(dividend: bigint, divisor: bigint): bigint {
  if (dividend < 0n) return -divideHalfEven(-dividend, divisor);
  const [quotient, twice] = [dividend / divisor, (dividend % divisor) * 2n];
  return twice > divisor || (twice === divisor && quotient % 2n === 1n) ? quotient + 1n : quotient;
}

describe('createConverter', () => {
  it('equals whole-number arithmetic with one half-even rounding', () => {
    const small = fc.bigInt(-1000n, 1000n);
    const divisor = fc.oneof(fc.bigInt(1n, 10_000n), fc.constantFrom(1n, 1024n, 2n ** 30n, 10n ** 9n));
    const property = fc.property(
      fc.bigInt(-(10n ** 20n), 10n ** 20n),
      small,
      divisor,
      small,
      divisor,
      (nanos, fn, fd, on, od) => {
        const quantity = converter({ factor: fraction(fn, fd), offset: fraction(on, od) })(`${nanos}e-9`);
        expect(unitsOf(quantity as string)).toBe(
          divideHalfEven((nanos * fn * od + on * fd * 10n ** 9n) * 10n ** 9n, fd * od),
        );
      },
    );
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it.each([
    [{ factor: fraction('1', '3'), mutate: 'CEIL' }, '9', '3'],
    [{ factor: fraction('1', '3'), mutate: 'FLOOR' }, '9', '3'],
    [{ factor: fraction('10'), mutate: 'CEIL' }, '9.9', '99'],
    [{ mutate: 'FLOOR' }, '-0.5', '-1'],
    [{ mutate: 'NUMBOOL' }, '1e-300', '1'],
    [{ mutate: 'NUMBOOL' }, '-0', '0'],
    [{ mutate: 'NOTNUMBOOL' }, '0.0', '1'],
    [{ mutate: 'MAP', mutateMap: [[new Decimal('11.0'), new Decimal('0.5')]] }, '11', '0.5'],
    [{ mutate: 'MAP', mutateMap: [[new Decimal('11.0'), new Decimal('0.5')]] }, '4', '0'],
    [{ mutate: 'NUMBOOL' }, 'NaN', 'undefined'],
    [{}, '-Inf', 'undefined'],
  ] as const)('with %j makes of %s %s', (rule, value, expected) => {
    expect(String(converter(rule)(value))).toBe(expected);
  });

  it('refuses a float, and text that is no number', () => {
    expect(() => converter({})(0.1)).toThrow('a float is not exact');
    expect(() => converter({})('0x10')).toThrow('not a finite decimal');
  });
});
