import type { DataFrame } from '../data/data-frame';
import type { Component, MaybePromise } from './component';

/** The injection token of the list of loaded {@link RatingModule}s. */
export const RATING_MODULES = Symbol.for('margay.RatingModules');

export interface RatingContext {
  /** Whose usage this is. Null in a quote for a caller without a project. */
  readonly scopeId: string | null;
  /**
   * The revision of the rules to rate by; see `RuleRevisions`. Rules compiled for one revision stay
   * right until another is asked for.
   */
  readonly revision: number;
  readonly signal: AbortSignal;
}

export interface RatingRequest {
  readonly frame: DataFrame;
  readonly context: RatingContext;
}

/** Puts prices on points. Enabled modules run in turn, highest priority first. */
export interface RatingModule extends Component {
  /**
   * Rates one scope's usage in one period, starting from the prices of the modules before it. It
   * does not round, and keeps the period and each point's scope label. It also serves quotes, and
   * may see a period again, so it stores nothing. Rejecting holds the scope back at that period.
   */
  rate(frame: DataFrame, context: RatingContext): MaybePromise<DataFrame>;

  /** The same frames as `rate` would give, in the same order, where one call is cheaper than many. */
  rateBatch?(requests: readonly RatingRequest[]): MaybePromise<readonly DataFrame[]>;
}
