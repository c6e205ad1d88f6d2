import fc from 'fast-check';

/** Rules start and end on the half hours after this instant, 2020-01-01T00:00:00Z. */
export const EPOCH = 1_577_836_800;

export const SERVICES = ['instance', 'volume'];
export const TENANTS = ['alpha', 'Alpha', 'be"ta, \\'];
export const VALUES = ['1', '2.0', '8', 'gold', 'True', 'null', '__proto__', 'a: b, #c\n', 'größe', '0,5'];
export const FIELDS = ['flavor', 'cpus', 'type'];

/** A hashmap rule with names in place of ids. */
export interface NamedRule {
  kind: 'mapping' | 'threshold';
  service: string;
  field: string | null;
  group: string | null;
  tenant_id: string | null;
  value: string | null;
  level: string | null;
  type: 'flat' | 'rate';
  cost: string;
  start: number | null;
  end: number | null;
}

const optional = <T>(values: T[]) => fc.oneof(fc.constant(null), fc.constantFrom(...values));
const bound = optional([0, 1, 2, 3, 4, 5, 6, 7].map((step) => EPOCH + step * 1800));

const anyRule = fc
  .record({
    kind: fc.constantFrom('mapping' as const, 'threshold' as const),
    service: fc.constantFrom(...SERVICES),
    field: optional(FIELDS),
    group: optional(['a', 'no']),
    tenant_id: optional(TENANTS),
    value: fc.constantFrom(...VALUES),
    level: fc.constantFrom('-1', '0', '1', '2', '2.5', '8'),
    type: fc.constantFrom('flat' as const, 'rate' as const),
    cost: fc.constantFrom(
      '0',
      '1',
      '-0.5',
      '0.1',
      '0.0000007',
      '2.25',
      '17',
      '0.3333333333333333333333333333',
    ),
    start: bound,
    end: bound,
  })
  .filter(({ start, end }) => (start ?? -Infinity) < (end ?? Infinity))
  .map((rule): NamedRule => {
    const isMapping = rule.kind === 'mapping';
    return {
      ...rule,
      value: isMapping && rule.field ? rule.value : null,
      level: isMapping ? null : rule.level,
    };
  });

function collide(a: NamedRule, b: NamedRule) {
  const same = (key: keyof NamedRule) => a[key] === b[key];
  return (
    (['kind', 'service', 'field', 'tenant_id', 'value', 'level'] as const).every(same) &&
    (same('group') || (a.kind === 'threshold' && a.tenant_id !== null)) &&
    (a.start ?? -Infinity) < (b.end ?? Infinity) &&
    (b.start ?? -Infinity) < (a.end ?? Infinity)
  );
}

/** Rules that can all be stored together, over so few names that they often meet in one point. */
export const randomRules = fc
  .array(anyRule, { maxLength: 120, size: 'max' })
  .map((rules) =>
    rules.filter((rule, index) => !rules.slice(0, index).some((other) => collide(rule, other))),
  );
