import fc from 'fast-check';
import { periodsIn, tilesOf } from './tiles';

const shapes = fc.array(
  fc.record({
    first: fc.nat(40),
    periods: fc.integer({ min: 1, max: 200 }),
    length: fc.constantFrom(1800, 3600),
    phase: fc.constantFrom(0, 600),
    pointsPerPeriod: fc.option(fc.nat(300)),
  }),
  { maxLength: 12 },
);

test('tiles cover each period of each stretch once, and nothing else', () => {
  const property = fc.property(shapes, fc.integer({ min: 1, max: 5000 }), (drawn, budget) => {
    const stretches = drawn.map(({ first, periods, phase, ...rest }, index) => ({
      ...rest,
      scopeId: `s${index}`,
      begin: phase + first * rest.length,
      end: phase + (first + periods) * rest.length,
    }));
    const cells = [...tilesOf(stretches, budget)].flatMap(({ scopeIds, periods }) =>
      scopeIds.flatMap((scopeId) => periods.map(({ begin, end }) => `${scopeId} ${begin} ${end}`)),
    );
    const expected = stretches.flatMap(({ scopeId, begin, length }, index) =>
      Array.from(
        { length: drawn[index]!.periods },
        (_, at) => `${scopeId} ${begin + at * length} ${begin + (at + 1) * length}`,
      ),
    );
    expect(cells.sort().join()).toBe(expected.sort().join());
    expect(periodsIn(stretches)).toBe(expected.length);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test('10,000 scopes with different windows take tiles by the period, not by the scope', () => {
  const stretches = Array.from({ length: 10_000 }, (_, index) => {
    const begin = (index % 12) * 3600;
    return {
      scopeId: `s${index}`,
      begin,
      end: begin + (1 + (index % 11)) * 3600,
      length: 3600,
      pointsPerPeriod: 1,
    };
  });
  expect([...tilesOf(stretches, 25_000)].length).toBeLessThan(100);
});
