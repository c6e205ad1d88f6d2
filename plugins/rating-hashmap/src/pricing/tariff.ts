import { ONE, ZERO, type Decimal, type Period } from '@margay/sdk';
import { periodCost } from '../rules/rule';
import { compareNames, type GroupMatch } from './match';
import type { NamedRule, Threshold } from './rule-index';

/** What one group charges for one point, and by which threshold. */
export interface Charge {
  readonly amount: Decimal;
  readonly threshold?: Threshold;
}

export interface RatedPeriod extends Period {
  /** The length of its billing month, if any rule is for a month. */
  readonly monthSeconds?: number;
}

// Parsing a cost is dearer than multiplying by it, and periods are nearly always of one length.
const costs = new WeakMap<NamedRule, { seconds: number; monthSeconds?: number; cost: Decimal }>();

/** The arithmetic of one group for one series, with all that does not depend on the quantity worked out. */
export class Tariff {
  /** The flat mapping that counts: the largest, unless all are negative. */
  readonly flatRule?: NamedRule;
  readonly flat: Decimal = ZERO;
  readonly rate: Decimal = ONE;
  private readonly fieldThreshold?: Threshold;
  private readonly unitPrice: Decimal;
  private readonly unitPriceAtFieldThreshold: Decimal;

  constructor(
    readonly match: GroupMatch,
    readonly period: RatedPeriod,
  ) {
    for (const rule of match.mappings) {
      const cost = this.costOf(rule);
      if (rule.type === 'rate') this.rate = this.rate.times(cost);
      else if (this.flatRule ? cost.gt(this.flat) : cost.gte(0)) [this.flatRule, this.flat] = [rule, cost];
    }
    for (const { tiers, amount } of match.tierSets) {
      if (amount)
        this.fieldThreshold = better(this.fieldThreshold, tiers.reached(amount, period.begin, 1)[0]);
    }
    this.unitPrice = this.rate === ONE ? this.flat : this.flat.times(this.rate);
    this.unitPriceAtFieldThreshold = this.fieldThreshold
      ? this.applyThreshold(this.flat, this.fieldThreshold).times(this.rate)
      : this.unitPrice;
  }

  /** The price of one unit, unless a threshold on the quantity may change it. */
  get constantUnitPrice(): Decimal | undefined {
    return this.match.tierSets.every(({ amount }) => amount) ? this.unitPriceAtFieldThreshold : undefined;
  }

  charge(qty: Decimal): Charge {
    let threshold = this.fieldThreshold;
    for (const { tiers, amount } of this.match.tierSets) {
      if (!amount) threshold = better(threshold, tiers.reached(qty, this.period.begin, 1)[0]);
    }
    if (!threshold || threshold === this.fieldThreshold) {
      return { amount: this.unitPriceAtFieldThreshold.times(qty), threshold };
    }
    return { amount: this.applyThreshold(this.unitPrice.times(qty), threshold), threshold };
  }

  /** Whether a rule sets a price. A multiplier alone does not, unless it is 0 and so makes the usage free. */
  covers(qty: Decimal): boolean {
    const { mappings } = this.match;
    const { threshold } = this.charge(qty);
    const rules = threshold ? [...mappings, threshold.rule] : mappings;
    return rules.some((rule) => rule.type === 'flat' || this.costOf(rule).isZero());
  }

  costOf(rule: NamedRule): Decimal {
    const seconds = this.period.end - this.period.begin;
    const { monthSeconds } = this.period;
    let known = costs.get(rule);
    if (known?.seconds !== seconds || known.monthSeconds !== monthSeconds)
      costs.set(rule, (known = { seconds, monthSeconds, cost: periodCost(rule, seconds, monthSeconds) }));
    return known.cost;
  }

  private applyThreshold(price: Decimal, { rule }: Threshold): Decimal {
    return rule.type === 'flat' ? price.plus(this.costOf(rule)) : price.times(this.costOf(rule));
  }
}

/** The higher level wins; on a tie the service, then the first field by name, then the tenant's own rule. */
function better(a: Threshold | undefined, b: Threshold | undefined): Threshold | undefined {
  if (!a || !b) return a ?? b;
  const order =
    b.level.comparedTo(a.level) ||
    compareNames(a.rule.field, b.rule.field) ||
    compareNames(b.rule.tenant_id, a.rule.tenant_id);
  return order <= 0 ? a : b;
}
