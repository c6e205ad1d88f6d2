import type { DataFrame } from '../data/data-frame';
import type { DataPoint } from '../data/data-point';
import type { Decimal } from '../data/decimal';
import type { Period } from '../data/time';
import type { CloudKittyImport } from './cloudkitty-import';
import type { MaybePromise } from '../maybe-promise';
import type { Component } from './component';
import type { RateCardEditor } from './rate-card';
import type { RateSchedule } from './rate-schedule';

/** The injection token of the list of loaded {@link RatingModule}s. */
export const RATING_MODULES = Symbol.for('margay.RatingModules');

/**
 * Why usage is being rated. Only the prices of `billing` can be stored: it covers processing, reprocessing
 * and audits, so it may see a period many times. `diagnosis` is `margay doctor`.
 */
export type RatingPurpose = 'billing' | 'quote' | 'simulation' | 'explanation' | 'diagnosis';

export interface RatingContext {
  /** Whose usage this is. Null in a quote for a caller without a project. */
  readonly scopeId: string | null;
  /**
   * The revision of the rules to rate by; see `RuleRevisions`. Rules compiled for one revision stay
   * right until another is asked for.
   */
  readonly revision: number;
  readonly signal: AbortSignal;
  /**
   * For side effects, such as a log of what was billed. A price must not depend on it, or a quote would
   * differ from the bill. Since SDK 1.1, the host sets it for `rate`, `rateBatch` and `schedule`.
   */
  readonly purpose?: RatingPurpose;
  /**
   * Set while a charge is being explained. For a point of the frame that `rate` was given, it gives
   * the list to push that point's steps to, or nothing if no one asked about the point.
   */
  readonly stepsOf?: (point: DataPoint) => ExplanationStep[] | undefined;
}

/** One line of the explanation of a charge. The owner of the charge may read it. */
export interface ExplanationStep {
  /** A sentence for people. */
  readonly text: string;
  /** What the step adds to the price. The host reports what a module's amounts leave unexplained. */
  readonly amount?: Decimal;
  /** The rule that the step is about. One that matched but did not count says why in `text`. */
  readonly rule?: { readonly id: string; readonly name: string; readonly counted: boolean };
}

/** Which of one scope's usage in one period a module has a price for. */
export interface RuleCoverage {
  /** Whether a rule prices the point, if only at zero. */
  covers(point: DataPoint, type: string): boolean;
  /** The labels by which the rules tell points of this type apart. */
  labels?(type: string): readonly string[];
}

export interface RatingRequest {
  readonly frame: DataFrame;
  readonly context: RatingContext;
}

/** Puts prices on points. Enabled modules run in turn, highest priority first. */
export interface RatingModule extends Component {
  /**
   * True if the module changes nothing but prices, and a point's price does not depend on the other
   * points of its frame. The host then has less to remember, and less to rate again.
   */
  readonly pointwise?: boolean;

  /**
   * Rates one scope's usage in one period, starting from the prices of the modules before it. It
   * does not round, and keeps the period and each point's scope label. It also serves quotes, and
   * may see a period again, so it stores nothing: a price that depends on the month belongs in a plan.
   * Rejecting holds the scope back at that period.
   */
  rate(frame: DataFrame, context: RatingContext): MaybePromise<DataFrame>;

  /** The same frames as `rate` would give, in the same order, where one call is cheaper than many. */
  rateBatch?(requests: readonly RatingRequest[]): MaybePromise<readonly DataFrame[]>;

  /**
   * For a pointwise module that only adds to prices. If all enabled modules have it, the host prices a
   * series once for each run of equal quantities, and may not call `rate`. Both must give the same digits.
   */
  schedule?(context: Pick<RatingContext, 'revision' | 'signal' | 'purpose'>): MaybePromise<RateSchedule>;

  /** Tells free usage from usage that has no price. Asked only about points that ended at zero. */
  coverage?(period: Period, context: RatingContext): MaybePromise<RuleCoverage>;

  /** Lets the module's rules be exported, tried and applied as one document. */
  readonly rateCard?: RateCardEditor;

  /**
   * Takes over the module's tables from a CloudKitty database. It runs inside `revisions.change`, which
   * is rolled back after a trial, so it must change nothing but the database.
   */
  importCloudKitty?(source: CloudKittyImport): Promise<void>;
}
