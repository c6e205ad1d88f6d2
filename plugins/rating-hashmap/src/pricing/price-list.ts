import {
  DataFrame,
  monthOf,
  type DataPoint,
  type ExplanationStep,
  type Instant,
  type Period,
  type RateSchedule,
  type RatingContext,
  type RatingModule,
  type RatingRequest,
  type RuleCoverage,
} from '@margay/sdk';
import { Pricer, Pricing } from './pricing';
import { entryOf, indexRules, type NamedRule, type ServiceRules } from './rule-index';

/** The pricers of one call, by all that their tariffs depend on besides labels. */
type Pricers = Map<string, Pricer>;

const NO_RULES = new Pricing([]);

/** A fixed set of rules, ready to price points. */
export class PriceList implements RatingModule {
  readonly pointwise = true;
  private readonly services: ReadonlyMap<string, ServiceRules>;
  private readonly hasMonthlyCosts: boolean;

  constructor(
    rules: readonly NamedRule[],
    private readonly billingMonthOf: (instant: Instant) => Period = monthOf,
  ) {
    this.hasMonthlyCosts = rules.some(({ per }) => per === 'month');
    this.services = indexRules(rules);
  }

  rate(frame: DataFrame, context: RatingContext): DataFrame {
    return this.rateWith(new Map(), { frame, context });
  }

  /** Matches each series once for all the frames. */
  rateBatch(requests: readonly RatingRequest[]): DataFrame[] {
    const pricers: Pricers = new Map();
    return requests.map((request) => this.rateWith(pricers, request));
  }

  schedule(): RateSchedule {
    const pricers: Pricers = new Map();
    return (scopeId, type, period) => this.pricerOf(pricers, type, period, scopeId);
  }

  coverage(period: Period, { scopeId }: RatingContext): RuleCoverage {
    const pricers: Pricers = new Map();
    return {
      covers: ({ series, qty }, type) =>
        this.pricerOf(pricers, type, period, scopeId)?.rateOf(series).covers(qty) ?? false,
      labels: (type) => this.services.get(type)?.fields(scopeId, period.begin) ?? [],
    };
  }

  private rateWith(pricers: Pricers, { frame, context: { scopeId, stepsOf } }: RatingRequest): DataFrame {
    const usage: [string, readonly DataPoint[]][] = [];
    for (const [type, points] of frame.entries()) {
      const pricer = this.pricerOf(pricers, type, frame.period, scopeId);
      if (stepsOf) usage.push([type, points.map((point) => explain(point, pricer, stepsOf(point)))]);
      else usage.push([type, pricer ? points.map((point) => pricer.price(point)) : points]);
    }
    return new DataFrame(frame.period, usage);
  }

  private pricerOf(
    pricers: Pricers,
    type: string,
    period: Period,
    scopeId: string | null,
  ): Pricer | undefined {
    const service = this.services.get(type);
    if (!service) return undefined;
    // Scopes without rules of their own share a pricer.
    const tenant = service.parents.has(scopeId) ? scopeId : null;
    const month = this.hasMonthlyCosts ? this.billingMonthOf(period.begin) : undefined;
    const monthSeconds = month && month.end - month.begin;
    const key = JSON.stringify([
      type,
      tenant,
      service.epochOf(period.begin),
      period.end - period.begin,
      monthSeconds,
    ]);
    return entryOf(pricers, key, () => new Pricer(service, tenant, { ...period, monthSeconds }));
  }
}

function explain(point: DataPoint, pricer: Pricer | undefined, steps?: ExplanationStep[]): DataPoint {
  const pricing = pricer?.rateOf(point.series) ?? NO_RULES;
  if (steps) for (const step of pricing.describe(point)) steps.push(step);
  if (steps?.length === 0) steps.push({ text: 'No rule in force matches this usage' });
  return point.setPrice(point.price.plus(pricing.price(point.qty)));
}
