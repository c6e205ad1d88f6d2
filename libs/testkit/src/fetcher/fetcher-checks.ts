import assert from 'node:assert/strict';
import type { Fetcher, FetchRequest, Period } from '@margay/sdk';
import { check, type Check } from '../check';
import {
  answerOf,
  assertFails,
  componentChecks,
  neverAborted,
  started,
  type ComponentSubject,
} from '../component-checks';
import { assertSameLines } from '../same-lines';
import { HOUR, SAMPLE_BEGIN } from '../sample-usage';

export interface FetcherSubject extends ComponentSubject<Fetcher> {
  /** The scopes that the source holds: `SAMPLE_SCOPES`, if it can hold any text. */
  readonly scopeIds: readonly string[];
  /** A time in which they all existed. Default: the hours of `sampleUsage()`. */
  readonly window?: Period;
}

function requestFor({ window }: FetcherSubject, signal = neverAborted()): FetchRequest {
  return { window: { ...(window ?? { begin: SAMPLE_BEGIN, end: SAMPLE_BEGIN + 3 * HOUR }) }, signal };
}

function assertScopes(found: readonly string[], { scopeIds }: FetcherSubject): void {
  assert.ok(scopeIds.length > 1, 'the subject must hold at least two scopes');
  const lines = (ids: readonly string[]) => [...new Set(ids)].map((id) => JSON.stringify(id));
  assertSameLines(lines(found), lines(scopeIds), 'fetchScopes');
}

function fetcherCheck(name: string, body: (fetcher: Fetcher, subject: FetcherSubject) => Promise<void>) {
  return check<FetcherSubject>(name, (subject) =>
    started(subject.create(), (fetcher) => body(fetcher, subject)),
  );
}

/** The promises of a fetcher. */
export const FETCHER_CHECKS: readonly Check<FetcherSubject>[] = [
  fetcherCheck('every scope is listed, spelled as in the source', async (fetcher, subject) => {
    assertScopes(await fetcher.fetchScopes(requestFor(subject)), subject);
  }),

  fetcherCheck('a repeated call lists the same scopes', async (fetcher, subject) => {
    await fetcher.fetchScopes(requestFor(subject));
    assertScopes(await fetcher.fetchScopes(requestFor(subject)), subject);
  }),

  fetcherCheck('the request is left unchanged', async (fetcher, subject) => {
    const request = requestFor(subject);
    await fetcher.fetchScopes(request);
    assert.deepEqual(request.window, requestFor(subject).window);
  }),

  check('a failure rejects, and is never given as "no scopes"', async (subject) => {
    if (!subject.createFailing) return;
    await started(subject.createFailing(), async (fetcher) => {
      await assertFails('fetchScopes', () => fetcher.fetchScopes(requestFor(subject)));
      await assertFails('a second fetchScopes', () => fetcher.fetchScopes(requestFor(subject)));
    });
  }),

  fetcherCheck('an aborted call rejects or lists every scope', async (fetcher, subject) => {
    const given = await answerOf(() => fetcher.fetchScopes(requestFor(subject, AbortSignal.abort())));
    if (given) assertScopes(given.answer, subject);
  }),

  fetcherCheck('only the requested scopes are described, once each and in text', async (fetcher, subject) => {
    const scopeIds = subject.scopeIds.slice(1);
    const left = new Set(scopeIds);
    const described = await fetcher.describeScopes?.({ ...requestFor(subject), scopeIds });
    for (const { scopeId, name = '', attributes = {} } of described ?? []) {
      assert.ok(left.delete(scopeId), `${JSON.stringify(scopeId)} was not requested, or came twice`);
      for (const value of [name, ...Object.values(attributes).flat()]) assert.equal(typeof value, 'string');
    }
  }),

  fetcherCheck(
    'a first usage is a whole second, of a requested scope that has begun',
    async (fetcher, subject) => {
      const request = { ...requestFor(subject), scopeIds: subject.scopeIds.slice(1) };
      for (const [scopeId, time] of (await fetcher.firstUsage?.(request)) ?? []) {
        assert.ok(request.scopeIds.includes(scopeId), `${JSON.stringify(scopeId)} was not requested`);
        assert.ok(
          Number.isInteger(time) && time < request.window.end,
          `${time} is not a second before the window's end`,
        );
      }
    },
  ),

  ...componentChecks<FetcherSubject>(),
];
