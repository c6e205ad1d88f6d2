import assert from 'node:assert/strict';
import { DataFrame, labelText, stringifyJson, ZERO, type DataPoint, type RatingModule } from '@margay/sdk';
import { check, type Check } from '../check';
import { assertFails, componentChecks, started } from '../component-checks';
import { assertSameLines } from '../same-lines';
import {
  expectedFrame,
  pointLines,
  rateInTurn,
  sampleRequest,
  sampleRequests,
  type RatingSubject,
} from './fixtures';

function ratingCheck(name: string, body: (module: RatingModule, subject: RatingSubject) => Promise<void>) {
  return check<RatingSubject>(name, (subject) =>
    started(subject.create(), (module) => body(module, subject)),
  );
}

function assertSameFrames(actual: readonly DataFrame[], expected: readonly DataFrame[], call: string): void {
  assert.deepEqual(
    actual.map(({ period }) => period),
    expected.map(({ period }) => period),
    `${call} gave other periods`,
  );
  assertSameLines(pointLines(actual, true), pointLines(expected, true), call);
}

/** The promises of a rating module. */
export const RATING_CHECKS: readonly Check<RatingSubject>[] = [
  ratingCheck(
    'prices are exact to the last digit, and build on those of earlier modules',
    async (module, subject) => {
      const requests = sampleRequests(subject);
      const expected = requests.map((request) => expectedFrame(subject, request));
      assertSameLines(pointLines(await rateInTurn(module, requests)), pointLines(expected), 'rate');
    },
  ),

  ratingCheck('points stay in their scope and period', async (module, subject) => {
    for (const { frame, context } of sampleRequests(subject)) {
      const rated = await module.rate(frame, context);
      assert.deepEqual(rated.period, frame.period, 'the period changed');
      for (const [, point] of rated.iterPoints()) {
        const scope = labelText(point.desc.project_id);
        assert.equal(scope, context.scopeId, `the frame of ${context.scopeId} holds a point of ${scope}`);
      }
    }
  }),

  check('a price does not depend on what was rated before, or beside it', async (subject) => {
    const requests = sampleRequests(subject);
    const first = await started(subject.create(), (module) => rateInTurn(module, requests));
    await started(subject.create(), async (module) => {
      assertSameFrames(
        (await rateInTurn(module, requests.toReversed())).reverse(),
        first,
        'rate, in another order,',
      );
      const again = await Promise.all(
        requests.map(async ({ frame, context }) => module.rate(frame, context)),
      );
      assertSameFrames(again, first, 'rate, called again and many times at once,');
    });
  }),

  ratingCheck('a price is the same for every purpose', async (module, subject) => {
    const requests = sampleRequests(subject);
    const billed = await rateInTurn(module, requests);
    for (const purpose of ['quote', 'simulation', 'explanation', 'diagnosis'] as const) {
      const asked = requests.map(({ frame, context }) => ({ frame, context: { ...context, purpose } }));
      assertSameFrames(await rateInTurn(module, asked), billed, `rate, for the purpose '${purpose}',`);
    }
  }),

  ratingCheck(
    'a pointwise module changes only prices, and prices a point alone as in its frame',
    async (module, subject) => {
      if (!module.pointwise) return;
      for (const { frame, context } of sampleRequests(subject)) {
        const alone: [string, DataPoint[]][] = [];
        for (const [type, point] of frame.iterPoints()) {
          const rated = await module.rate(new DataFrame(frame.period, [[type, [point]]]), context);
          alone.push([type, [point.setPrice(rated.points(type)[0]?.price ?? 0)]]);
        }
        assertSameFrames([await module.rate(frame, context)], [new DataFrame(frame.period, alone)], 'rate');
      }
    },
  ),

  ratingCheck('a batch gives the same frames as single calls', async (module, subject) => {
    if (!module.rateBatch) return;
    const batched = await module.rateBatch(sampleRequests(subject));
    assertSameFrames(batched, await rateInTurn(module, sampleRequests(subject)), 'rateBatch');
  }),

  ratingCheck('a schedule gives the prices and the coverage of single calls', async (module, subject) => {
    if (!module.schedule) return;
    assert.ok(module.pointwise, 'a module with a schedule must be pointwise');
    const requests = sampleRequests(subject);
    const schedule = await module.schedule(requests[0]!.context);
    for (const { frame, context } of requests) {
      const coverage = await module.coverage?.(frame.period, context);
      const scheduled = frame.mapPoints((point, type) => {
        const rate = schedule(context.scopeId, type, frame.period)?.rateOf(point.series);
        assert.equal(
          rate?.covers(point.qty) ?? false,
          coverage?.covers(point, type) ?? false,
          'covers differs',
        );
        const price = rate?.price(point.qty) ?? ZERO;
        assert.ok(rate?.unitPrice?.times(point.qty).eq(price) ?? true, 'unitPrice does not give the price');
        return point.setPrice(point.price.plus(price));
      });
      assertSameFrames([scheduled], [await module.rate(frame, context)], 'schedule');
    }
  }),

  ratingCheck('the input is left unchanged', async (module, subject) => {
    const requests = sampleRequests(subject);
    const snapshot = () =>
      requests.map(({ frame, context }) => frame.json() + stringifyJson({ ...context, signal: null }));
    const before = snapshot();
    await rateInTurn(module, requests);
    await module.rateBatch?.(requests);
    assert.deepEqual(snapshot(), before);
  }),

  ratingCheck('a quote with no scope, and a frame with no points, can be rated', async (module, subject) => {
    const quote = sampleRequest(subject, null);
    const rated = await rateInTurn(module, [quote]);
    assertSameLines(pointLines(rated), pointLines([expectedFrame(subject, quote)]), 'the quote');
    const { frame, context } = sampleRequest(subject, 'alpha');
    assert.deepEqual((await module.rate(new DataFrame(frame.period), context)).period, frame.period);
  }),

  check('a failure rejects, and is never given as "no charge"', async (subject) => {
    if (!subject.createFailing) return;
    await started(subject.createFailing(), async (module) => {
      const request = sampleRequest(subject, 'alpha');
      await assertFails('rate', () => module.rate(request.frame, request.context));
      if (module.rateBatch) await assertFails('rateBatch', () => module.rateBatch?.([request]));
    });
  }),

  ...componentChecks<RatingSubject>(),
];
