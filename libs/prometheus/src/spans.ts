import type { Period } from '@margay/sdk';

/** How far back Margay looks for a series. Long-term stores commonly refuse a query of much more. */
export const MEMORY_SECONDS = 30 * 86_400;

/** From a month before `window` to the present: where a series is sought before it is called absent. */
export function allAround({ begin, end }: Period): Period {
  return { begin: begin - MEMORY_SECONDS, end: Math.max(end, Math.floor(Date.now() / 1000)) };
}

/** Consecutive periods of `seconds` that cover `window`. */
export function slices({ begin, end }: Period, seconds: number): Period[] {
  return Array.from({ length: Math.ceil((end - begin) / seconds) }, (_, index) => ({
    begin: begin + index * seconds,
    end: begin + (index + 1) * seconds,
  }));
}

/** Joins the periods that touch. They are oldest first. */
export function joined(periods: readonly Period[]): Period[] {
  const runs: { begin: number; end: number }[] = [];
  for (const { begin, end } of periods) {
    const last = runs.at(-1);
    if (last && last.end >= begin) last.end = Math.max(last.end, end);
    else runs.push({ begin, end });
  }
  return runs;
}
