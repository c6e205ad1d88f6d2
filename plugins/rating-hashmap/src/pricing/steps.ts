import { AMOUNT_PLACES, type DataPoint, type Decimal, type ExplanationStep } from '@margay/sdk';
import { describeCost, describeSubject } from '../rules/rule';
import type { NamedRule, Threshold } from './rule-index';
import type { Charge, Tariff } from './tariff';

const REPLACED = "the tenant's own rule replaces it";

/** Puts a charge that was worked out into words: the rules that matched, then the arithmetic. */
export function describeCharge(tariff: Tariff, point: DataPoint, charge: Charge): ExplanationStep[] {
  const { mappings, replaced, tierSets, group } = tariff.match;
  const thresholds = tierSets.flatMap(({ tiers, amount }) =>
    tiers.reached(amount ?? point.qty, tariff.period.begin, Infinity),
  );
  const rules = [
    ...mappings.map((rule) => ruleStep(rule, whyMappingLost(rule, tariff))),
    ...replaced.map((rule) => ruleStep(rule, REPLACED)),
    ...thresholds.map((own) => ruleStep(own.rule, whyThresholdLost(own, charge.threshold ?? own))),
  ];
  if (rules.length === 0) return [];
  const title = group === null ? 'Rules without a group' : `Group ${group}`;
  const text = `${title}: ${formula(tariff, point, charge)} = ${spell(charge.amount)}`;
  return [...rules, { text, amount: charge.amount }];
}

function ruleStep(rule: NamedRule, whyLost: string | undefined): ExplanationStep {
  const text = `${describeSubject(rule)}: ${describeCost(rule)}`;
  return {
    text: whyLost ? `${text} does not count, since ${whyLost}` : text,
    rule: { id: rule.id, name: rule.name, counted: !whyLost },
  };
}

function whyMappingLost(rule: NamedRule, { flatRule }: Tariff): string | undefined {
  if (rule.type === 'rate' || rule === flatRule) return undefined;
  return flatRule
    ? `only the largest flat cost of a group counts (${describeCost(flatRule)})`
    : 'a flat cost is at least 0';
}

function whyThresholdLost(own: Threshold, winner: Threshold): string | undefined {
  if (own.rule === winner.rule) return undefined;
  if (own.level.lt(winner.level)) return `the higher level ${winner.level.toFixed()} is reached`;
  if (own.rule.field === winner.rule.field) return REPLACED;
  const parent = winner.rule.field === null ? 'the service' : `the field ${winner.rule.field}`;
  return `at the same level ${parent} comes first`;
}

function formula(tariff: Tariff, point: DataPoint, { threshold }: Charge): string {
  const rates = tariff.match.mappings.filter((rule) => rule.type === 'rate');
  const factors = [spell(tariff.flat), ...rates.map((rule) => rule.cost)];
  const quantity = `${point.qty.toFixed()} ${point.unit}`.trim();
  if (!threshold) return [...factors, quantity].join(' x ');
  const { rule } = threshold;
  const cost = spell(tariff.costOf(rule));
  if (rule.field === null) {
    return `${[...factors, quantity].join(' x ')} ${rule.type === 'flat' ? '+' : 'x'} ${cost}`;
  }
  if (rule.type === 'flat') factors[0] = `(${factors[0]} + ${cost})`;
  else factors.push(cost);
  return [...factors, quantity].join(' x ');
}

/** An amount in full, or cut short with dots if it has more places than a price keeps. */
function spell(amount: Decimal): string {
  return amount.decimalPlaces() > AMOUNT_PLACES ? `${amount.toFixed(AMOUNT_PLACES, 1)}...` : amount.toFixed();
}
