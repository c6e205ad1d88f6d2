import { canonicalLabels, toLabels, type Labels, type LabelsInput } from './labels';

export interface SeriesInput {
  readonly unit: string;
  readonly groupby?: LabelsInput;
  readonly metadata?: LabelsInput;
  readonly description?: string;
}

/**
 * All that a point says besides its quantity and price. The points of one resource share one
 * instance for as long as their labels stay the same, so work that depends on labels alone
 * can be done once and kept in a `WeakMap`.
 */
export class Series {
  readonly unit: string;
  readonly groupby: Labels;
  readonly metadata: Labels;
  readonly description: string | undefined;
  #desc?: Labels;
  #key?: string;

  constructor(input: SeriesInput) {
    this.unit = input.unit;
    this.groupby = toLabels(input.groupby ?? {});
    this.metadata = toLabels(input.metadata ?? {});
    this.description = input.description;
    Object.freeze(this);
  }

  /** `metadata` overlaid with `groupby`. */
  get desc(): Labels {
    return (this.#desc ??= toLabels(this.metadata, this.groupby));
  }

  /** The labels as canonical JSON, `[groupby,metadata]`. With period and type, it identifies a point. */
  get key(): string {
    return (this.#key ??= `[${canonicalLabels(this.groupby)},${canonicalLabels(this.metadata)}]`);
  }
}
