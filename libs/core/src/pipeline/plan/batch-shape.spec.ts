import fc from 'fast-check';
import { endAtMidnight } from './batch-shape';

const HOUR = 3600;
const MIDNIGHT = Date.UTC(2026, 5, 1) / 1000;

test.each([
  ['a day from one o’clock loses an hour', 1, 24, 23],
  ['a whole day stays', 0, 24, 24],
  ['a batch within a day stays', 0, 5, 5],
  ['a batch that would be more than halved stays', 20, 24, 24],
])('%s', (_, hour, periods, expected) => {
  expect(endAtMidnight(MIDNIGHT + hour * HOUR, periods, HOUR)).toBe(expected);
});

test('a batch never grows, and keeps at least half of its periods', () => {
  const [begins, counts] = [fc.integer({ min: -1e6, max: 1e6 }), fc.integer({ min: 1, max: 168 })];
  const lengths = fc.constantFrom(7, 300, HOUR, 24 * HOUR, 48 * HOUR);
  const property = fc.property(begins, counts, lengths, (minutes5, periods, length) => {
    const kept = endAtMidnight(minutes5 * 300, periods, length);
    return Number.isInteger(kept) && kept <= periods && kept >= periods / 2;
  });
  fc.assert(property, { seed: 7, numRuns: 1000 });
});
