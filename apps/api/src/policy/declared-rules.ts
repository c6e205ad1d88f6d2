import { selectedPlugins, type Site } from '@margay/core';
import { ConfigurationError, type PolicyRule } from '@margay/sdk';
import { ROUTE_POLICIES } from '../features';
import { BASE_RULES } from './base-rules';

/** Every rule that Margay or a selected plugin declares. Several may declare one, if they agree on its default. */
export function declaredRules(site: Site): PolicyRule[] {
  const rules = new Map([...BASE_RULES, ...ROUTE_POLICIES].map((rule) => [rule.name, rule]));
  for (const { descriptor } of selectedPlugins(site)) {
    for (const rule of descriptor.policies ?? []) {
      const known = rules.get(rule.name) ?? rule;
      if (known.default !== rule.default) {
        throw new ConfigurationError(
          `plugin ${descriptor.name} declares the policy rule '${rule.name}', which already has another default`,
        );
      }
      rules.set(rule.name, known);
    }
  }
  return [...rules.values()];
}
