import type { Decimal } from '../data/decimal';
import type { Series } from '../data/series';
import type { Period } from '../data/time';

/**
 * A module's rules as prices of quantities, for one batch. It gives the same object for the periods in
 * which the same rules hold, and undefined for usage that the module leaves alone.
 */
export type RateSchedule = (scopeId: string | null, type: string, period: Period) => RateTerms | undefined;

/** The rules for one scope and type, in periods that they do not tell apart. */
export interface RateTerms {
  /** Undefined if no rule is about this series. Series that cost the same may share an object. */
  rateOf(series: Series): SeriesRate | undefined;
}

/** What one series costs in one period. */
export interface SeriesRate {
  /** What `rate` adds to the price of such a point, unrounded. */
  price(qty: Decimal): Decimal;
  /** What `coverage` says of it. */
  covers(qty: Decimal): boolean;
  /** Set if `price` is always the quantity times this. The host then need not ask. */
  readonly unitPrice?: Decimal;
}
