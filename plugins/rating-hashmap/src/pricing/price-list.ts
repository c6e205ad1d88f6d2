import {
  DataFrame,
  ZERO,
  type DataPoint,
  type Decimal,
  type ExplanationStep,
  type Period,
  type RatingContext,
  type RuleCoverage,
  type Series,
} from '@margay/sdk';
import { matchRules } from './match';
import { indexRules, type NamedRule, type ServiceRules } from './rule-index';
import { describeCharge } from './steps';
import { Tariff } from './tariff';

/** All that a series' tariffs depend on besides its labels. */
interface Setting {
  readonly service: ServiceRules;
  readonly tenant: string | null;
  readonly epoch: number;
  readonly period: Period;
}

interface SeriesPricing {
  readonly setting: Setting;
  readonly tariffs: readonly Tariff[];
  /** The series' latest point, priced from zero. */
  last?: DataPoint;
}

/** A fixed set of rules, ready to price points. */
export class PriceList {
  private readonly services: ReadonlyMap<string, ServiceRules>;
  private readonly bySeries = new WeakMap<Series, SeriesPricing>();

  constructor(rules: readonly NamedRule[]) {
    this.services = indexRules(rules);
  }

  rate(frame: DataFrame, { scopeId, stepsOf }: RatingContext): DataFrame {
    const usage = [...frame.entries()].map(([type, points]) => {
      const setting = this.settingOf(type, frame.period, scopeId);
      if (stepsOf) return [type, points.map((p) => this.explain(p, setting, stepsOf(p)))] as const;
      return [type, setting ? points.map((point) => this.price(point, setting)) : points] as const;
    });
    return new DataFrame(frame.period, usage);
  }

  coverage(period: Period, { scopeId }: RatingContext): RuleCoverage {
    return {
      covers: ({ series, qty }, type) => {
        const setting = this.settingOf(type, period, scopeId);
        return !!setting && this.pricingOf(series, setting).tariffs.some((tariff) => tariff.covers(qty));
      },
      labels: (type) => this.services.get(type)?.fields(scopeId, period.begin) ?? [],
    };
  }

  private price(point: DataPoint, setting: Setting): DataPoint {
    const pricing = this.pricingOf(point.series, setting);
    if (pricing.tariffs.length === 0) return point;
    if (!pricing.last || (pricing.last.qty !== point.qty && !pricing.last.qty.eq(point.qty))) {
      pricing.last = point.setPrice(priceOf(pricing.tariffs, point));
    }
    return point.price.isZero() ? pricing.last : point.setPrice(point.price.plus(pricing.last.price));
  }

  private explain(point: DataPoint, setting: Setting | undefined, steps?: ExplanationStep[]): DataPoint {
    const tariffs = setting ? this.pricingOf(point.series, setting).tariffs : [];
    const price = priceOf(tariffs, point, steps);
    if (steps?.length === 0) steps.push({ text: 'No rule in force matches this usage' });
    return point.setPrice(point.price.plus(price));
  }

  private settingOf(type: string, period: Period, tenant: string | null): Setting | undefined {
    const service = this.services.get(type);
    return service && { service, tenant, period, epoch: service.epochOf(period.begin) };
  }

  private pricingOf(series: Series, setting: Setting): SeriesPricing {
    const known = this.bySeries.get(series);
    if (known && isAlike(known.setting, setting)) return known;
    const { service, tenant, period } = setting;
    const matches = matchRules(service, series.desc, tenant, period.begin);
    const pricing = { setting, tariffs: matches.map((match) => new Tariff(match, period)) };
    this.bySeries.set(series, pricing);
    return pricing;
  }
}

function isAlike(a: Setting, b: Setting): boolean {
  return (
    a.service === b.service &&
    a.epoch === b.epoch &&
    a.tenant === b.tenant &&
    a.period.end - a.period.begin === b.period.end - b.period.begin
  );
}

/** The sum of the groups' charges. Given `steps`, it also says there how each came about. */
function priceOf(tariffs: readonly Tariff[], point: DataPoint, steps?: ExplanationStep[]): Decimal {
  let price = ZERO;
  for (const tariff of tariffs) {
    const charge = tariff.charge(point.qty);
    if (steps) for (const step of describeCharge(tariff, point, charge)) steps.push(step);
    price = price === ZERO ? charge.amount : price.plus(charge.amount);
  }
  return price;
}
