import { covers } from '@margay/rule-lifetime';
import { Decimal, type Instant } from '@margay/sdk';
import { byStart, type CostType, type Terms } from '../rules/rule';

/** A rule as pricing needs it. */
export interface NamedRule extends Terms {
  readonly id: string;
  readonly name: string;
}

type Group = string | null;

/** How many leading items pass `test`, given that all that pass come first. */
function countWhile<T>(items: readonly T[], test: (item: T) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(items[middle] as T)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The value of `key`, which is made on first use. */
export function entryOf<K, V>(map: Map<K, V>, key: K, create: () => V): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = create()));
  return value;
}

/** Rules that never overlap, in the order of their start. */
class Timeline {
  readonly rules: NamedRule[] = [];

  at(instant: Instant): NamedRule | undefined {
    const latest = this.rules[countWhile(this.rules, ({ start }) => (start ?? -Infinity) <= instant) - 1];
    return latest && covers(latest, instant) ? latest : undefined;
  }
}

/** The mappings of one slot. A rate may lie over a flat price. */
type Mappings = Record<CostType, Timeline>;

export interface Threshold {
  readonly rule: NamedRule;
  readonly level: Decimal;
}

/** The thresholds of one parent, group and tenant. */
export class Tiers {
  readonly byLevel = new Map<string, Timeline>();
  private sorted?: { level: Decimal; timeline: Timeline }[];

  /** The thresholds in force that `amount` reaches, highest first. */
  reached(amount: Decimal, instant: Instant, limit: number): Threshold[] {
    const rungs = (this.sorted ??= [...this.byLevel]
      .map(([level, timeline]) => ({ level: new Decimal(level), timeline }))
      .sort((a, b) => a.level.comparedTo(b.level)));
    const found: Threshold[] = [];
    for (let i = countWhile(rungs, ({ level }) => level.lte(amount)); i > 0 && found.length < limit; i--) {
      const rung = rungs[i - 1];
      const rule = rung?.timeline.at(instant);
      if (rung && rule) found.push({ rule, level: rung.level });
    }
    return found;
  }
}

/** The rules on a service itself, or on one of its fields. */
class ParentRules {
  /** By value, which is empty on a service. */
  readonly mappings = new Map<string, Map<Group, Mappings>>();
  readonly tierSets = new Map<Group, Tiers>();
  /** The stretches of time in which any of the rules is in force. */
  private readonly spans: { start: Instant | null; end: Instant }[] = [];

  hasRulesAt(instant: Instant): boolean {
    return this.spans.some((span) => covers(span, instant));
  }

  /** Rules must come in the order of their start. */
  add(rule: NamedRule): void {
    const [last, end] = [this.spans.at(-1), rule.end ?? Infinity];
    if (last && (rule.start ?? -Infinity) <= last.end) last.end = Math.max(last.end, end);
    else this.spans.push({ start: rule.start, end });

    const newTimeline = () => new Timeline();
    const timeline =
      rule.level === null
        ? entryOf(
            entryOf(this.mappings, rule.value ?? '', () => new Map<Group, Mappings>()),
            rule.group,
            () => ({ flat: newTimeline(), rate: newTimeline() }),
          )[rule.type]
        : entryOf(entryOf(this.tierSets, rule.group, () => new Tiers()).byLevel, rule.level, newTimeline);
    timeline.rules.push(rule);
  }
}

/** The rules of one service. */
export class ServiceRules {
  /** By tenant, then by field. Null stands for everyone, and for the service itself. */
  readonly parents = new Map<string | null, Map<string | null, ParentRules>>();
  private readonly bounds: Instant[];

  constructor(rules: readonly NamedRule[]) {
    for (const rule of rules.toSorted(byStart)) {
      const fields = entryOf(this.parents, rule.tenant_id, () => new Map<string | null, ParentRules>());
      entryOf(fields, rule.field, () => new ParentRules()).add(rule);
    }
    const bounds = new Set(rules.flatMap(({ start, end }) => [start, end]));
    this.bounds = [...bounds].filter((bound) => bound !== null).sort((a, b) => a - b);
  }

  /** The same rules are in force at all instants of one epoch. */
  epochOf(instant: Instant): number {
    return countWhile(this.bounds, (bound) => bound <= instant);
  }

  /** Whether any rule that applies to this tenant, at any time, is on this field. */
  hasField(tenant: string | null, name: string): boolean {
    return Boolean(this.parents.get(null)?.has(name) || this.parents.get(tenant)?.has(name));
  }

  /** The fields that have rules in force for this tenant. */
  fields(tenant: string | null, instant: Instant): string[] {
    const parents = [null, tenant].flatMap((owner) => [...(this.parents.get(owner) ?? [])]);
    const names = parents.flatMap(([name, rules]) =>
      name !== null && rules.hasRulesAt(instant) ? name : [],
    );
    return [...new Set(names)].sort();
  }
}

/** Arranges rules by service, so that finding those of a point never walks over the others. */
export function indexRules(rules: readonly NamedRule[]): ReadonlyMap<string, ServiceRules> {
  const byService = new Map<string, NamedRule[]>();
  for (const rule of rules) entryOf(byService, rule.service, () => []).push(rule);
  return new Map([...byService].map(([service, own]) => [service, new ServiceRules(own)]));
}
