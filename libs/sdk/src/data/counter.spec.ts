import fc from 'fast-check';
import { counterGrowth, growthBetween, type CounterRules } from './counter';
import { Decimal, ZERO } from './decimal';

const periodsOf = (count: number) =>
  Array.from({ length: count }, (_, index) => ({ begin: index * 100, end: index * 100 + 100 }));
const texts = (values: (Decimal | undefined)[]) => values.map((value) => value?.toFixed());
const growthOf = (samples: Record<number, string>, rules: Partial<CounterRules> = {}) =>
  counterGrowth(
    Object.entries(samples).map(([time, value]) => ({ time: Number(time), value })),
    periodsOf(4).slice(1),
    { maxGap: 200, ...rules },
  );

test.each([
  ['a reset', { 100: '9000', 150: '9100', 200: '9200', 250: '50', 300: '150' }, ['100', '150', '100']],
  ['a sample before the periods', { 99: '0.1', 100: '0.3', 400: '9' }, ['0.2', undefined, undefined]],
  ['a hole of the longest length', { 100: '5', 300: '8' }, ['0', undefined, '3']],
  ['a sample that is no number', { 100: '5', 200: 'NaN', 299: '8' }, ['0', '3', undefined]],
  ['a fall below zero', { 100: '5', 200: '-300' }, ['0', '0', undefined]],
])('growth across %s', (_, samples, expected) => {
  expect(texts(growthOf(samples).values)).toEqual(expected);
});

test('a series that began at zero grew by its first sample', () => {
  expect(texts(growthOf({ 200: '5', 300: '8' }, { fromZero: true }).values)).toEqual([undefined, '5', '3']);
});

test('growth in too long a hole is reported, not billed', () => {
  const { values, skipped } = growthOf({ 100: '5', 301: '8', 302: '9' }, { fromZero: true });
  expect(texts(values)).toEqual(['5', undefined, '1']);
  expect(skipped).toEqual([{ period: { begin: 300, end: 400 }, growth: new Decimal(3) }]);
});

test('the periods add up to what was used, however they are cut into batches', () => {
  const step = fc.record({ wait: fc.integer({ min: 1, max: 300 }), used: fc.nat(1e9), reset: fc.boolean() });
  const property = fc.property(fc.array(step, { maxLength: 20 }), fc.nat(60), (steps, cut) => {
    const periods = periodsOf(61);
    const expected: (Decimal | undefined)[] = periods.map(() => undefined);
    let [time, value] = [0, ZERO];
    const samples = steps.map(({ wait, used, reset }) => {
      const amount = new Decimal(used).div(1000);
      time += wait;
      // A reset that leaves the counter no lower cannot be seen in any samples.
      value = reset && amount.lt(value) ? amount : value.plus(amount);
      expected[Math.floor(time / 100)] = amount.plus(expected[Math.floor(time / 100)] ?? 0);
      return { time, value: value.toFixed() };
    });
    const values = [periods.slice(0, cut), periods.slice(cut)].flatMap(
      (batch) => counterGrowth(samples, batch, { maxGap: 300, fromZero: true }).values,
    );
    expect(texts(values)).toEqual(texts(expected));
  });
  fc.assert(property, { seed: 16, numRuns: 200 });
});

test('growth between two samples is their difference, or the later one after a reset', () => {
  const growth = (earlier: string, later: string) =>
    growthBetween(new Decimal(earlier), new Decimal(later)).toFixed();
  expect([growth('0.1', '0.3'), growth('7', '2'), growth('7', '-2')]).toEqual(['0.2', '2', '0']);
});
