import type { Period, RatingContext, RuleCoverage, ScopedFrame } from '@margay/sdk';
import type { ChainLink } from './rating-step';

/** How many charged points were used, cost nothing, and have no rule that prices them at zero. */
export function countUnpriced(frames: readonly ScopedFrame[]): number {
  let count = 0;
  for (const { frame } of frames) {
    for (const [, points] of frame.entries())
      for (const { provenance } of points) if (provenance?.pricing === 'unpriced') count++;
  }
  return count;
}

export async function coverageOf(
  chain: readonly ChainLink[],
  period: Period,
  context: RatingContext,
): Promise<RuleCoverage[]> {
  const coverage: RuleCoverage[] = [];
  for (const { module } of chain) if (module.coverage) coverage.push(await module.coverage(period, context));
  return coverage;
}
