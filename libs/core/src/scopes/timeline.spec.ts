import fc from 'fast-check';
import { Timeline } from './timeline';

const length = fc.integer({ min: 1, max: 7 });
const runs = fc.array(fc.record({ length, count: fc.integer({ min: 1, max: 4 }) }), {
  minLength: 1,
  maxLength: 4,
});

it('agrees with the list of all periods', () => {
  const property = fc.property(runs, length, fc.nat(60), fc.nat(60), (rated, future, first, last) => {
    const periods: { begin: number; end: number }[] = [];
    const extend = (length: number, count: number) => {
      for (let begin = periods.at(-1)?.end ?? 0; count-- > 0; begin += length)
        periods.push({ begin, end: begin + length });
      return periods.at(-1)!.end;
    };
    const timeline = new Timeline(
      rated.map(({ length, count }) => ({ length, end: extend(length, count) })),
      future,
    );
    expect(timeline.lastBegin).toBe(periods.at(-1)!.begin);
    extend(future, 70);

    const chosen = periods.filter(({ begin }) => begin >= first && begin <= last);
    expect(timeline.periodAt(first)).toEqual(periods.find(({ end }) => end > first));
    expect(timeline.alignUp(first)).toBe(periods.find(({ begin }) => begin >= first)!.begin);
    expect(timeline.count(first, last)).toBe(chosen.length);
    const spanned = timeline
      .spansIn({ begin: first, end: last + 1 })
      .flatMap(({ begin, end, length }) =>
        Array.from({ length: (end - begin) / length }, (_, index) => begin + index * length),
      );
    expect(spanned).toEqual(chosen.map(({ begin }) => begin).filter((begin) => begin < timeline.cursor));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
