import type { Site } from '@margay/core';
import { Authorizer } from './policy/authorizer';
import { declaredRules } from './policy/declared-rules';
import { ApiSettings } from './settings';

/** Checks the API's options and policy with no network. Gives warnings; faults are a `ConfigurationError`. */
export function checkApi(site: Site): string[] {
  const warnings: string[] = [];
  const note = (_fields: object, message: string) => warnings.push(message);
  new Authorizer(declaredRules(site), new ApiSettings(site), { warn: note, error: note });
  return warnings;
}
