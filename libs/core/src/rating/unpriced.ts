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

/**
 * Says whether a type's price of zero may be meant, as it may by a module that does not say what it covers,
 * such as a script. Then only a type that rules price by its labels is known to lack one.
 */
export async function freeTypes(
  chain: readonly ChainLink[],
  period: Period,
  context: RatingContext,
): Promise<(type: string) => boolean> {
  if (chain.every(({ module }) => module.coverage !== undefined)) return () => false;
  const coverage = await coverageOf(chain, period, context);
  return (type) => !coverage.some((module) => module.labels?.(type).length);
}
