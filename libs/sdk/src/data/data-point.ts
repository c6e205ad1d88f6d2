import { toDecimal, ZERO, type Decimal, type DecimalInput } from './decimal';
import { checkDecimal, checkRecord, checkText, invalid } from './dict-checks';
import { stringifyJson } from './json';
import type { Labels, LabelsInput } from './labels';
import type { Provenance } from './provenance';
import { Series, type SeriesInput } from './series';

/** Give either the labels and unit, or a {@link Series} that other points share. */
export type DataPointInput = (SeriesInput | { readonly series: Series }) & {
  readonly qty: DecimalInput;
  readonly price?: DecimalInput;
  readonly provenance?: Provenance;
};

export interface DictOptions {
  /** Give `desc` in place of `groupby` and `metadata`, as the v1 API does. */
  readonly legacy?: boolean;
  /** Give copies that the caller may change. By default the result is frozen. */
  readonly mutable?: boolean;
}

export interface DataPointDict {
  vol: { unit: string; qty: Decimal };
  rating: { price: Decimal };
  groupby?: Labels;
  metadata?: Labels;
  desc?: Labels;
}

const POINT_KEYS = ['vol', 'rating', 'groupby', 'metadata', 'desc'];

/** How much of one thing was used in one period, and its price. Immutable. */
export class DataPoint {
  readonly series: Series;
  readonly qty: Decimal;
  readonly price: Decimal;
  /** Set by the host on the points that it stores. Those of CloudKitty and of Margay's first release have none. */
  readonly provenance?: Provenance;

  constructor(input: DataPointInput) {
    this.series = 'series' in input ? input.series : new Series(input);
    this.qty = toDecimal(input.qty, 'qty');
    this.price = input.price === undefined ? ZERO : toDecimal(input.price, 'price');
    this.provenance = input.provenance;
    Object.freeze(this);
  }

  /** Checks and reads the form that {@link asDict} gives. A legacy `desc` becomes `groupby`. */
  static fromDict(dict: unknown, path = 'point'): DataPoint {
    const { vol, rating, groupby, metadata, desc } = checkRecord(dict, path, POINT_KEYS);
    const { unit, qty } = checkRecord(vol, `${path}.vol`, ['unit', 'qty']);
    const { price } = checkRecord(rating ?? {}, `${path}.rating`, ['price']);
    if (desc !== undefined && (groupby !== undefined || metadata !== undefined)) {
      throw invalid(path, 'give either desc, or groupby and metadata');
    }
    return new DataPoint({
      unit: checkText(unit, `${path}.vol.unit`),
      qty: checkDecimal(qty, `${path}.vol.qty`),
      price: checkDecimal(price ?? ZERO, `${path}.rating.price`),
      ...(desc === undefined
        ? {
            groupby: checkRecord(groupby, `${path}.groupby`),
            metadata: checkRecord(metadata, `${path}.metadata`),
          }
        : { groupby: checkRecord(desc, `${path}.desc`) }),
    });
  }

  get unit(): string {
    return this.series.unit;
  }

  get groupby(): Labels {
    return this.series.groupby;
  }

  get metadata(): Labels {
    return this.series.metadata;
  }

  /** `metadata` overlaid with `groupby`. */
  get desc(): Labels {
    return this.series.desc;
  }

  get description(): string | undefined {
    return this.series.description;
  }

  /** A new point with this price. */
  setPrice(price: DecimalInput): DataPoint {
    return new DataPoint({ series: this.series, qty: this.qty, price });
  }

  /** A new point whose `metadata` is overlaid with `labels`. */
  addMetadata(labels: LabelsInput): DataPoint {
    const metadata = { ...this.metadata, ...labels };
    return new DataPoint({ ...this.series, metadata, qty: this.qty, price: this.price });
  }

  asDict({ legacy, mutable }: DictOptions = {}): DataPointDict {
    const seal = <T>(part: T): T => (mutable ? { ...part } : Object.freeze(part));
    return seal({
      vol: seal({ unit: this.unit, qty: this.qty }),
      rating: seal({ price: this.price }),
      ...(legacy
        ? { desc: seal(this.desc) }
        : { groupby: seal(this.groupby), metadata: seal(this.metadata) }),
    });
  }

  /** {@link asDict} as JSON, with the amounts as exact numbers. */
  json(options: Pick<DictOptions, 'legacy'> = {}): string {
    return stringifyJson(this.asDict(options));
  }
}
