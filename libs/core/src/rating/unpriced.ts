import type { Period, RatingContext, RuleCoverage, ScopedFrame } from '@margay/sdk';
import type { ChainLink } from './rating-step';

/** How many points were used, cost nothing, and have no rule that prices them at zero. */
export async function countUnpriced(
  frames: readonly ScopedFrame[],
  chain: readonly ChainLink[],
  context: Omit<RatingContext, 'scopeId'>,
): Promise<number> {
  let count = 0;
  for (const { scopeId, frame } of frames) {
    let coverage: RuleCoverage[] | undefined;
    for (const [type, points] of frame.entries()) {
      for (const point of points) {
        if (!point.price.isZero() || point.qty.isZero()) continue;
        coverage ??= await coverageOf(chain, frame.period, { ...context, scopeId });
        if (!coverage.some((module) => module.covers(point, type))) count++;
      }
    }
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
