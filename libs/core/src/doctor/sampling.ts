import type { Period, ScopedFrame } from '@margay/sdk';

/** Enough to see how values develop, and few enough to ask for one at a time. */
export const STRETCH_PERIODS = 12;

const MAX_SCOPES = 25;
const PROBES = 8;
const LONG_PROBE_PERIODS = 96;

export interface Sampler {
  readonly window: Period;
  readonly periodLength: number;
  /** Whether a long stretch costs about as much as a short one. */
  readonly batches: boolean;
  /** The frames that hold points. */
  read(stretch: Period): Promise<ScopedFrame[]>;
}

/** Some scopes from all over the list. */
export function sampleScopes(scopeIds: readonly string[]): string[] {
  const stride = Math.max(1, scopeIds.length / MAX_SCOPES);
  return scopeIds.filter((_, index) => index % stride < 1);
}

/** One metric's usage at both ends of the window, and at some times in between. */
export async function sampleUsage(sampler: Sampler): Promise<ScopedFrame[]> {
  const { window, periodLength } = sampler;
  const total = (window.end - window.begin) / periodLength;
  const read = async (first: number, end: number): Promise<ScopedFrame[]> =>
    first < end
      ? sampler.read({ begin: window.begin + first * periodLength, end: window.begin + end * periodLength })
      : [];
  const headEnd = Math.min(STRETCH_PERIODS, total);
  const tailStart = Math.max(headEnd, total - STRETCH_PERIODS);
  const frames = await read(0, headEnd);
  const stride = Math.ceil((tailStart - headEnd) / PROBES);
  for (let first = headEnd; first < tailStart; first += stride) {
    // Until usage has been seen, as little as possible is passed over.
    const length = frames.length === 0 && sampler.batches ? Math.min(stride, LONG_PROBE_PERIODS) : 1;
    frames.push(...(await read(first, Math.min(first + length, tailStart))));
  }
  return [...frames, ...(await read(tailStart, total))];
}
