import assert from 'node:assert/strict';
import { faultOfDoubt, formatTime, stringifyJson, type Doubt, type Review } from '@margay/sdk';
import { check, type Check } from '../check';
import { answerOf, assertFails, componentChecks, started } from '../component-checks';
import { assertSameLines } from '../same-lines';
import {
  CollectorHarness,
  fullLine,
  labelOf,
  placeLine,
  valueLine,
  type CollectorSubject,
  type Reading,
} from './harness';

function collectorCheck(name: string, body: (harness: CollectorHarness) => Promise<void>) {
  return check<CollectorSubject>(name, (subject) =>
    started(subject.create(), (collector) => body(new CollectorHarness(collector, subject))),
  );
}

function compare(
  actual: readonly Reading[],
  expected: readonly Reading[],
  line: typeof placeLine,
  call: string,
): void {
  assertSameLines(actual.map(line), expected.map(line), call);
}

function reviewOf(harness: CollectorHarness): Review {
  const { metric, scopeIds, periods, signal } = harness.request();
  return {
    window: { begin: periods[0]!.begin, end: periods.at(-1)!.end },
    metrics: [metric],
    scopeIds,
    signal,
  };
}

/** The promises of a collector. */
export const COLLECTOR_CHECKS: readonly Check<CollectorSubject>[] = [
  collectorCheck("a scope is never given another scope's usage", async (harness) => {
    const owners = new Map(harness.subject.usage.map(({ id, scopeId }) => [id, scopeId]));
    for (const reading of [...(await harness.singly()), ...((await harness.batched()) ?? [])]) {
      const claims = [owners.get(labelOf(reading, 'id') ?? ''), labelOf(reading, 'project_id')];
      const other = claims.find((owner) => owner && owner !== reading.scopeId);
      assert.ok(!other, `${placeLine(reading)} belongs to the scope ${JSON.stringify(other)}`);
    }
  }),

  collectorCheck(
    'each resource appears once in each period in which it was used, with its labels',
    async (harness) => {
      compare(await harness.singly(), harness.expected(), placeLine, 'collect');
    },
  ),

  collectorCheck('values are exact to the last digit', async (harness) => {
    compare(await harness.singly(), harness.expected(), valueLine, 'collect');
  }),

  collectorCheck('overlapping and repeated calls give the same usage', async (harness) => {
    const overlapping = await harness.singly(harness.request(), true);
    compare(overlapping, await harness.singly(), fullLine, 'collect, called many times at once,');
  }),

  collectorCheck('a batch gives the same usage as single calls', async (harness) => {
    const whole = harness.request();
    const part = { ...whole, scopeIds: whole.scopeIds.slice(0, 1), periods: whole.periods.slice(2, 3) };
    for (const request of [whole, part]) {
      const batched = await harness.batched(request);
      if (batched) compare(batched, await harness.singly(request), fullLine, 'collectBatch');
    }
  }),

  collectorCheck('the request is left unchanged', async (harness) => {
    const request = harness.request();
    await harness.singly(request);
    await harness.batched(request);
    assert.equal(
      stringifyJson({ ...request, signal: null }),
      stringifyJson({ ...harness.request(), signal: null }),
    );
  }),

  check('a failure rejects, and is never given as "no usage"', async (subject) => {
    if (!subject.createFailing) return;
    await started(subject.createFailing(), async (collector) => {
      const harness = new CollectorHarness(collector, subject);
      const request = harness.request();
      for (const { scopeId, period } of harness.expected().slice(0, 2)) {
        await assertFails('collect', () => collector.collect({ ...request, scopeId, period }));
      }
      const given = await answerOf(() => collector.collectBatch?.(request));
      assert.equal(given?.answer, undefined, 'collectBatch must reject');
    });
  }),

  collectorCheck('an aborted call rejects or gives all the usage', async (harness) => {
    for (const method of ['singly', 'batched'] as const) {
      const given = await answerOf(() => harness[method](harness.request(AbortSignal.abort())));
      if (given?.answer) compare(given.answer, harness.expected(), placeLine, 'the aborted call');
    }
  }),

  collectorCheck('doubts and gaps are well formed, and gaps lie in the time asked about', async (harness) => {
    const { collector } = harness;
    const request = harness.request();
    const review = reviewOf(harness);
    const testimony = await collector.vouch?.({ ...request, batch: {} });
    const gaps = testimony?.witnessed ? testimony.gaps : [];
    if (testimony && !testimony.witnessed)
      assert.ok(testimony.advice, 'with no witness, vouch must give advice');
    const doubts: Doubt[] = [...gaps, ...((await collector.doubts?.(review)) ?? [])];
    await collector.collectBatch?.({ ...request, doubt: (doubt) => void doubts.push(doubt) });
    assert.deepEqual(doubts.map(faultOfDoubt).filter(Boolean), []);
    for (const { code, window } of gaps)
      assert.ok(
        window.begin >= review.window.begin && window.end <= review.window.end,
        `the gap '${code}' lies outside`,
      );
  }),

  collectorCheck(
    'changes name all usage at first, and none while the source stays the same',
    async (harness) => {
      const { collector } = harness;
      if (!collector.changes) return;
      const first = await collector.changes({ ...reviewOf(harness), since: undefined });
      for (const { scopeId, time } of harness.subject.usage) {
        const named = first.changes.some(
          ({ window, scopeIds = [scopeId] }) =>
            window.begin <= time && time < window.end && scopeIds.includes(scopeId),
        );
        assert.ok(named, `no change names the usage of ${JSON.stringify(scopeId)} at ${formatTime(time)}`);
      }
      assert.deepEqual(
        (await collector.changes({ ...reviewOf(harness), since: first.bookmark })).changes,
        [],
      );
    },
  ),

  ...componentChecks<CollectorSubject>(),
];
