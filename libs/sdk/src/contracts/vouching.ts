import type { Period } from '../data/time';
import type { Metric } from './collector';
import type { Doubt } from './doubt';

export interface VouchRequest<ExtraArgs = Metric['extraArgs']> {
  readonly metric: Metric<ExtraArgs>;
  /** Consecutive and of equal length, oldest first. */
  readonly periods: readonly Period[];
  /** The same object for all metrics of a batch, so that those with one witness can share a query. */
  readonly batch: object;
  readonly signal: AbortSignal;
}

/** Time in which the source's silence does not mean that nothing was used. */
export interface Gap extends Doubt {
  /** Within the periods that were asked about. The host doubts each period that it overlaps. */
  readonly window: Period;
}

export type Testimony =
  /** The source vouches for all that was asked about, except the gaps. */
  | { readonly witnessed: true; readonly gaps: readonly Gap[] }
  /** Nothing tells an outage from idleness. That opens no notice: `doctor` gives the advice, once. */
  | { readonly witnessed: false; readonly advice: string };
