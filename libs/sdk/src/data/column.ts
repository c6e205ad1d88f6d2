import type { AmountText } from './amount-text';
import type { Provenance } from './provenance';
import type { Series } from './series';
import type { Instant } from './time';

/** Periods in a row that hold the same point. */
export interface Run {
  readonly begin: Instant;
  /** The length of each period. */
  readonly seconds: number;
  /** How many periods there are: at least one. */
  readonly count: number;
  readonly qty: AmountText;
  readonly price: AmountText;
  readonly provenance?: Provenance;
}

/**
 * Points of one scope, type and series. Most series keep their value for days, so work that is done
 * for each run is far less than work for each point. A series may have several columns.
 */
export interface Column {
  readonly scopeId: string | null;
  readonly type: string;
  readonly series: Series;
  /** As in a `RankedPoint`. */
  readonly rank: number;
  /** At least one, oldest first. */
  readonly runs: readonly Run[];
}
