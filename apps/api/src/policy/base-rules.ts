import type { PolicyRule } from '@margay/sdk';

export const ADMIN_RULE = 'context_is_admin';

export const FINANCE_RULE = 'context_is_finance';

export const LEGACY_RULE: PolicyRule = {
  name: 'admin_or_owner',
  default: 'is_admin:True or (role:admin and is_admin_project:True) or project_id:%(project_id)s',
  description: 'An administrator, or anyone with a role on the project.',
};

/** The successors of the legacy rule. With `enforce_new_defaults` off, it is an alternative in each. */
export const PROJECT_RULES: readonly PolicyRule[] = ['member', 'reader'].flatMap((role) => [
  {
    name: `project_${role}_api`,
    default: `role:${role} and project_id:%(project_id)s`,
    description: `A ${role} of the project.`,
  },
  {
    name: `project_${role}_or_admin`,
    default: `rule:project_${role}_api or rule:${ADMIN_RULE}${role === 'reader' ? ` or rule:${FINANCE_RULE}` : ''}`,
    description: `A ${role} of the project, ${role === 'reader' ? 'finance, ' : ''}or an administrator.`,
  },
]);

export const BASE_RULES: readonly PolicyRule[] = [
  { name: ADMIN_RULE, default: 'role:admin', description: "Who may see every scope's charges." },
  // Not a role: one of that name may exist already, and must gain nothing by an upgrade.
  {
    name: FINANCE_RULE,
    default: 'is_finance_token:True',
    description: 'Who may read every charge and statement.',
  },
  { name: 'default', default: '', description: 'Anyone with a valid token.' },
  LEGACY_RULE,
  ...PROJECT_RULES,
];
