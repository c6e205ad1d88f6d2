import type { PolicyRule } from '@margay/sdk';

export const ADMIN = 'role:admin';
export const READER = 'rule:project_reader_or_admin';
export const FINANCE_OR_ADMIN = 'role:admin or rule:context_is_finance';
/** Anyone with a valid token. */
export const OPEN = '';

export function rule(name: string, check: string, description: string): PolicyRule {
  return { name, default: check, description };
}
