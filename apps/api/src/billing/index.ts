import { BillingModule, ChargesModule } from '@margay/core';
import type { Feature } from '../feature';
import { ADMIN, FINANCE_OR_ADMIN, OPEN, rule } from '../policy/rule';
import { AccountRoutes } from './account.routes';
import { BudgetRoutes } from './budget.routes';
import { CostRoutes } from './cost.routes';
import { StatementRoutes } from './statement.routes';
import { TermsRoutes } from './terms.routes';

// A site that keeps members from their charges keeps them from their statements too.
const PAYER = 'rule:summary:get_summary or rule:context_is_finance or is_account_token:True';

export const billing: Feature = {
  imports: [BillingModule, ChargesModule],
  routes: [StatementRoutes, AccountRoutes, BudgetRoutes, CostRoutes, TermsRoutes],
  policies: [
    rule('statements:get', PAYER, "Read one's own statements; with finance or as an admin, everyone's."),
    rule('statements:close', ADMIN, 'Make the statements of a month final.'),
    rule('accounts:get', PAYER, "Read one's own account; with finance or as an admin, everyone's."),
    rule('accounts:update', ADMIN, 'Change an account or its credits.'),
    rule('budgets:get', PAYER, "Read one's own budgets; with finance or as an admin, everyone's."),
    rule('billing:export', FINANCE_OR_ADMIN, 'Read the billing file and its history.'),
    rule('billing:get_schema', OPEN, 'Read the JSON Schema of a billing file.'),
    rule('billing:plan', FINANCE_OR_ADMIN, 'See what a billing file would change, for every account.'),
    rule('billing:apply', ADMIN, 'Apply a billing file.'),
  ],
};
