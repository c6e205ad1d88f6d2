import { ZERO } from '@margay/sdk';
import fc from 'fast-check';
import { DAY } from '../common/periods';
import { outermostBegins, type SpanReader } from './days';

it('finds the first and the last period of any window, in few reads', async () => {
  const time = fc.oneof(
    fc.integer({ min: -DAY, max: 400 * DAY }),
    fc.nat(5 * 24).map((hour) => hour * 3600),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(time), time, time, fc.boolean(), async (times, begin, end, inSteps) => {
      const within = (span) => times.filter((at) => span.begin <= at && at < span.end).sort((a, b) => a - b);
      let reads = 0;
      const read: SpanReader = (span, byDay) => {
        reads++;
        const begins = within(span).map((at) => (byDay ? Math.floor(at / DAY) * DAY : at));
        return Promise.resolve(
          begins.map((at) => ({ begin: at, group: [], qty: ZERO, price: ZERO, count: 1 })),
        );
      };
      const all = within({ begin, end });
      expect(await outermostBegins({ begin, end }, read, inSteps)).toEqual(
        all.length > 0 ? [all[0], all.at(-1)] : undefined,
      );
      expect(reads).toBeLessThanOrEqual(inSteps ? 30 : 3);
    }),
    { seed: 22, numRuns: 500 },
  );
});
