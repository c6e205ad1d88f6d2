import type { DecimalInput } from '../data/decimal';
import type { LabelsInput } from '../data/labels';
import type { Period } from '../data/time';
import type { MaybePromise } from '../maybe-promise';
import type { Component } from './component';
import type { Doubt } from './doubt';
import type { ChangesRequest, SourceChanges } from './source-changes';
import type { Testimony, VouchRequest } from './vouching';

/** The injection token of the default {@link Collector}. */
export const COLLECTOR = Symbol.for('margay.Collector');

/** One definition of `metrics.yml`. Its factor, offset and mutation are the host's business. */
export interface Metric<ExtraArgs = Readonly<Record<string, unknown>>> {
  /** The name in the source. */
  readonly name: string;
  /** The name in bills and rules: `alt_name`, or else `name`. */
  readonly type: string;
  readonly unit: string;
  /** Always holds the scope key. */
  readonly groupby: readonly string[];
  readonly metadata: readonly string[];
  readonly extraArgs: ExtraArgs;
}

/** The labels of one measured thing. The host adds the scope label if it is missing or empty. */
export interface MeasureLabels {
  readonly groupby: LabelsInput;
  readonly metadata: LabelsInput;
}

export interface Measure extends MeasureLabels {
  /** As the source spelled it. `NaN` and `Inf` may be passed on: the host skips and counts them. */
  readonly value: DecimalInput;
}

export interface MeasureSeries extends MeasureLabels {
  readonly scopeId: string;
  /** One for each requested period, in their order; undefined where there was no usage. */
  readonly values: readonly (DecimalInput | undefined)[];
}

export interface CollectRequest<ExtraArgs = Metric['extraArgs']> {
  readonly metric: Metric<ExtraArgs>;
  readonly scopeId: string;
  readonly period: Period;
  readonly signal: AbortSignal;
  /**
   * Reports a doubt about this answer, before it is given. The host collects the doubted periods
   * again later, and the doubt is withdrawn where it is not reported then.
   */
  readonly doubt?: (doubt: Doubt) => void;
}

export interface CollectBatchRequest<ExtraArgs = Metric['extraArgs']> {
  readonly metric: Metric<ExtraArgs>;
  readonly scopeIds: readonly string[];
  /** Consecutive and of equal length, oldest first. */
  readonly periods: readonly Period[];
  readonly signal: AbortSignal;
  /** As in {@link CollectRequest}. */
  readonly doubt?: (doubt: Doubt) => void;
  /** Says that the source has answered one of many queries, so that the host does not split the batch as slow. */
  readonly progress?: () => void;
}

/** Reads usage from a source. Calls may overlap, and may be repeated. */
export interface Collector<ExtraArgs = Metric['extraArgs']> extends Component {
  /**
   * One scope's usage of one metric in one period. An empty list bills nothing: give it only when
   * the source said that there was no usage, and reject if it could not be asked.
   */
  collect(request: CollectRequest<ExtraArgs>): MaybePromise<readonly Measure[]>;

  /**
   * The same values as `collect` for every scope and period, in fewer queries. Give undefined for a
   * metric that cannot be batched safely, and the host calls `collect` instead.
   */
  collectBatch?(request: CollectBatchRequest<ExtraArgs>): MaybePromise<readonly MeasureSeries[] | undefined>;

  /**
   * Which time the source can vouch for. It is asked once for each metric of a batch, whatever the
   * number of scopes, and before the usage is read. Gaps are treated as the doubts of `collect` are.
   */
  vouch?(request: VouchRequest<ExtraArgs>): MaybePromise<Testimony>;

  /**
   * What has changed at the source since a bookmark. It is asked after each search for scopes. The
   * host collects the rated part of that time again, and bills usage that has arrived. It never
   * lowers or removes usage: that is a notice.
   */
  changes?(request: ChangesRequest<ExtraArgs>): MaybePromise<SourceChanges>;
}
