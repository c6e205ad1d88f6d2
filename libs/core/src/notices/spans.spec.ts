import fc from 'fast-check';
import { combined, totalCount, without, type Span } from './spans';

const spans = fc.array(
  fc
    .tuple(fc.constantFrom('a', 'b'), fc.nat(12), fc.integer({ min: 1, max: 6 }), fc.nat(3))
    .map(([scopeId, begin, length, each]): Span => ({
      scopeId,
      begin,
      end: begin + length,
      count: each * length,
    })),
  { maxLength: 8 },
);

/** The count in each second of each scope. */
function seconds(all: readonly Span[]): Record<string, number> {
  const counts: Record<string, number> = {};
  for (const { scopeId, begin, end, count } of all)
    for (let at = begin; at < end; at++)
      counts[scopeId + at] = (counts[scopeId + at] ?? 0) + count / (end - begin);
  return counts;
}

test('combining keeps the time and the counts, and leaves no overlap', () => {
  const property = fc.property(spans, (given) => {
    const result = combined(given);
    expect(seconds(result)).toEqual(seconds(given));
    expect(totalCount(result)).toBe(totalCount(given));
    expect(result.reduce((sum, { begin, end }) => sum + end - begin, 0)).toBe(
      Object.keys(seconds(given)).length,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("cutting removes just the others' time, with its share of the count", () => {
  const property = fc.property(spans, spans, (given, holes) => {
    const kept = Object.entries(seconds(given)).filter(([second]) => !(second in seconds(holes)));
    expect(seconds(without(given, holes))).toEqual(Object.fromEntries(kept));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
