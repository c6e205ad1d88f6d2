import { overlaps } from '@margay/rule-lifetime';
import { field, type Values } from '@margay/sdk';
import { entryOf } from '../pricing/rule-index';
import { byStart, COST_TYPES, describeSubject, isOverlay, slotOf, type CostType } from '../rules/rule';
import { CARD_VERSION, COST, RULE_KEYS, SERVICE_NAME, type CardRule } from './format';
import { CardSource, quote, type Diagnostics, type Part } from './source';

type Keys = Values<typeof RULE_KEYS>;

const VERSION = field.choice([String(CARD_VERSION)]);
const TOP_KEYS = ['version', 'services'];
const ALL_RULE_KEYS = [...COST_TYPES, ...Object.keys(RULE_KEYS)];

/** The rules of a card that could be read, and the faults of the rest. */
export function readCard(text: string): { rules: CardRule[]; faults: Diagnostics } {
  const source = new CardSource(text);
  const { faults, root } = source;
  const top = source.entries(root, 'a rate card', TOP_KEYS);
  for (const key of TOP_KEYS) if (!top.has(key)) faults.add(root.line, `the key '${key}' is missing`);
  source.value(top.get('version'), 'version', VERSION);

  const services = top.get('services');
  const rules = [...(services ? source.entries(services, 'services') : [])].flatMap(([service, part]) => {
    source.check(service, part.line, 'service', SERVICE_NAME);
    const items = source.items(part, `the rules of ${quote(service)}`);
    return items.flatMap((item) => readRule(source, item, { service, serviceLine: part.line }));
  });
  checkOverlaps(rules, faults);
  return { rules, faults };
}

/** One item of a service's list, which is one rule for each value that it prices. */
function readRule(
  source: CardSource,
  item: Part,
  owner: Pick<CardRule, 'service' | 'serviceLine'>,
): CardRule[] {
  const faultsBefore = source.faults.count;
  const entries = source.entries(item, 'a rule', ALL_RULE_KEYS);
  const keys = Object.fromEntries(
    Object.entries(RULE_KEYS).map(([key, own]) => [key, source.value<unknown>(entries.get(key), key, own)]),
  ) as Keys;
  const [type, otherType] = COST_TYPES.filter((candidate) => entries.has(candidate));
  const cost = type && entries.get(type);
  const prices = cost ? readPrices(source, cost, type, keys.value) : [];
  if (source.faults.count > faultsBefore) return [];

  if (!cost || otherType) return source.faults.add(item.line, "a rule has either 'flat' or 'rate'") ?? [];
  const contradiction = contradictionIn(keys, type, source.isMap(cost));
  if (contradiction) return source.faults.add(item.line, contradiction) ?? [];
  return prices.map((price) => ({
    ...owner,
    ...price,
    kind: keys.level === undefined ? 'mapping' : 'threshold',
    field: keys.field ?? null,
    fieldLine: entries.get('field')?.line ?? item.line,
    level: keys.level ?? null,
    type,
    per: keys.per ?? null,
    group: keys.group ?? null,
    tenant_id: keys.tenant ?? null,
    start: keys.start ?? null,
    end: keys.end ?? null,
    description: keys.description ?? null,
  }));
}

function readPrices(
  source: CardSource,
  part: Part,
  type: CostType,
  value: string | undefined,
): Pick<CardRule, 'value' | 'cost' | 'line'>[] {
  const byValue = source.isMap(part) ? [...source.entries(part, type)] : [[value ?? null, part] as const];
  if (byValue.length === 0) source.faults.add(part.line, `${type} has no value`);
  return byValue.flatMap(([value, own]) => {
    if (value !== null) source.check(value, own.line, 'value', RULE_KEYS.value);
    const cost = source.value(own, own === part ? type : `the cost of ${quote(value ?? '')}`, COST);
    return cost === undefined ? [] : [{ value, cost, line: own.line }];
  });
}

function contradictionIn(keys: Keys, type: CostType, listsValues: boolean): string | undefined {
  const selectors = [listsValues, keys.value !== undefined, keys.level !== undefined].filter(Boolean).length;
  if (selectors > 1) return `a rule has only one of 'value', 'level' and a list of values under '${type}'`;
  if (keys.field === undefined && (listsValues || keys.value !== undefined)) {
    return "'field' is missing: say which label these values belong to";
  }
  if (keys.field !== undefined && selectors === 0) {
    return `a rule on a field needs 'value', 'level' or a list of values under '${type}'`;
  }
  if (type === 'rate' && keys.per) return "a rate is a factor, so 'per' goes only with 'flat'";
  return (keys.start ?? -Infinity) >= (keys.end ?? Infinity) ? "'start' must come before 'end'" : undefined;
}

function checkOverlaps(rules: readonly CardRule[], faults: Diagnostics): void {
  const slots = new Map<string, CardRule[]>();
  for (const rule of rules) entryOf(slots, slotOf(rule), () => []).push(rule);
  for (const slot of slots.values()) {
    const latest = new Map<CostType, CardRule>();
    for (const rule of slot.sort(byStart)) {
      const earlier = [...latest.values()].find((other) => overlaps(other, rule) && !isOverlay(other, rule));
      latest.set(rule.type, rule);
      if (!earlier) continue;
      faults.add(
        rule.line,
        `${describeSubject(rule)} overlaps the rule on line ${earlier.line}; ${adviceOn(rule, earlier)}`,
      );
    }
  }
}

function adviceOn(rule: CardRule, earlier: CardRule): string {
  if (rule.group !== earlier.group) return 'a tenant has one threshold for each level';
  const otherWay =
    rule.kind === 'mapping' && rule.type !== earlier.type
      ? "give the rate an 'end'"
      : 'put them in different groups';
  return `end one where the other starts, or ${otherWay}`;
}
