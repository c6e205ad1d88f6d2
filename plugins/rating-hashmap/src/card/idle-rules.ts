import type { CardRule } from './format';
import type { Diagnostics } from './source';

const NEGATIVE =
  "a negative 'flat' never counts; for a discount use 'rate', such as 0.75, or add 'level: 0' to take this amount off each point";
const ALONE =
  "this rate has no flat price in its group to multiply; give it the 'group' of the price that it should change";
const REPLACING =
  "a tenant's rate replaces the general flat price, and leaves nothing to multiply; give the tenant a 'flat' of its own";

/** Warns of new rules that are valid, and do not do what their author must have meant. */
export function checkIdleRules(
  added: readonly CardRule[],
  rules: readonly CardRule[],
  warnings: Diagnostics,
): void {
  const flats = rules.filter(({ type }) => type === 'flat');
  const keysOf = (keyOf: (rule: CardRule) => unknown[]) => {
    const keys = new Set(flats.map((rule) => JSON.stringify(keyOf(rule))));
    return (rule: CardRule) => keys.has(JSON.stringify(keyOf(rule)));
  };
  const serviceHasFlat = keysOf(({ service }) => [service]);
  const groupHasFlat = keysOf(({ service, group }) => [service, group]);
  const slotHasFlat = keysOf(({ kind, service, group, field, value, tenant_id }) => [
    kind,
    service,
    group,
    field,
    value,
    tenant_id,
  ]);
  for (const rule of added) {
    const { kind, type, cost, line } = rule;
    if (type === 'flat') {
      if (kind === 'mapping' && cost.startsWith('-')) warnings.add(line, NEGATIVE);
    } else if (serviceHasFlat(rule) && !groupHasFlat(rule)) warnings.add(line, ALONE);
    else if (
      kind === 'mapping' &&
      cost !== '0' &&
      !slotHasFlat(rule) &&
      slotHasFlat({ ...rule, tenant_id: null }) &&
      rule.tenant_id !== null
    )
      warnings.add(line, REPLACING);
  }
}
