import {
  ZERO,
  type DataPoint,
  type Decimal,
  type ExplanationStep,
  type RateTerms,
  type Series,
  type SeriesRate,
} from '@margay/sdk';
import { matchRules } from './match';
import { entryOf, type ServiceRules } from './rule-index';
import { describeCharge } from './steps';
import { Tariff, type RatedPeriod } from './tariff';

/** Quantities either repeat soon, as sizes do, or never, as traffic. */
const REMEMBERED_PRICES = 64;

/** The tariffs of all the series that the rules cannot tell apart. */
export class Pricing implements SeriesRate {
  private readonly prices = new Map<Decimal, Decimal>();

  readonly unitPrice: Decimal | undefined;

  constructor(readonly tariffs: readonly Tariff[]) {
    this.unitPrice = tariffs.length === 1 ? tariffs[0]!.constantUnitPrice : undefined;
  }

  price(qty: Decimal): Decimal {
    let price = ZERO;
    for (const tariff of this.tariffs) {
      const { amount } = tariff.charge(qty);
      price = price === ZERO ? amount : price.plus(amount);
    }
    return price;
  }

  covers(qty: Decimal): boolean {
    return this.tariffs.some((tariff) => tariff.covers(qty));
  }

  /** How each group's charge comes about. */
  describe(point: DataPoint): ExplanationStep[] {
    return this.tariffs.flatMap((tariff) => [...describeCharge(tariff, point, tariff.charge(point.qty))]);
  }

  /** As {@link price}, but points that share a quantity share their price. */
  recall(point: DataPoint): Decimal {
    let price = this.prices.get(point.qty);
    if (price) return price;
    if (this.prices.size >= REMEMBERED_PRICES) this.prices.clear();
    this.prices.set(point.qty, (price = this.price(point.qty)));
    return price;
  }
}

/** Prices points under one service's rules, as they stand for one tenant in periods like `period`. */
export class Pricer implements RateTerms {
  private readonly byLabels = new Map<string, Pricing>();
  /** With the series' latest point, priced from zero. */
  private readonly bySeries = new Map<Series, { readonly pricing: Pricing; last?: DataPoint }>();

  constructor(
    private readonly service: ServiceRules,
    private readonly tenant: string | null,
    private readonly period: RatedPeriod,
  ) {}

  price(point: DataPoint): DataPoint {
    let known = this.bySeries.get(point.series);
    if (!known) this.bySeries.set(point.series, (known = { pricing: this.rateOf(point.series) }));
    if (known.pricing.tariffs.length === 0) return point;
    if (!point.price.isZero()) return point.setPrice(point.price.plus(known.pricing.recall(point)));
    if (known.last?.qty !== point.qty) known.last = point.setPrice(known.pricing.recall(point));
    return known.last;
  }

  rateOf(series: Series): Pricing {
    const { service, tenant, period } = this;
    const telling = [];
    for (const labels of [series.metadata, series.groupby])
      for (const name in labels) if (service.hasField(tenant, name)) telling.push(name, labels[name]);
    return entryOf(this.byLabels, JSON.stringify(telling), () => {
      const matches = matchRules(service, series.desc, tenant, period.begin);
      return new Pricing(matches.map((match) => new Tariff(match, period)));
    });
  }
}
