import type { Instant } from '@margay/sdk';
import { monthsBetween, type Month } from '../../common/months';
import type { Books } from '../records/books';
import type { Party } from '../records/statement';
import type { Budget } from '../terms/account';
import type { MonthSpend } from './forecast';
import type { Scenario } from './spend';

/** A budget as the terms of one month have it. */
export interface BudgetRef {
  readonly account: string;
  readonly month: Month;
  readonly budget: Budget;
}

/** How a budget stands, up to and with its `month`. */
export interface Standing extends BudgetRef, MonthSpend {
  readonly party: Party;
  readonly currency: string;
  readonly digits: number;
  /** Those that count so far, the oldest first. */
  readonly months: readonly (MonthSpend & { readonly month: Month })[];
  /** The scopes whose charges are in it. */
  readonly members: readonly string[];
  /** How far the last and the first of its scopes are rated in `month`. */
  readonly rated: { readonly least: Instant; readonly most: Instant } | null;
  /** An open notice concerns the account in one of the months. */
  readonly doubted: boolean;
  /** Of `month`. */
  readonly scenario: Scenario;
}

/** With both bounds, the amount is for the whole span. With one or none, it is new each month. */
export function isSpan(budget: Budget): budget is Budget & { from: Month; until: Month } {
  return budget.from !== undefined && budget.until !== undefined;
}

export function monthsCounted({ budget, month }: BudgetRef): Month[] {
  return monthsBetween(isSpan(budget) ? budget.from : month, month);
}

/** In the order of their accounts, and then as they are written. */
export function budgetsIn({ history }: Books, month: Month): BudgetRef[] {
  const { accounts } = history.at(month);
  return [...accounts.keys()]
    .sort()
    .flatMap((account) =>
      (accounts.get(account)!.budgets ?? [])
        .filter(({ from = month, until = month }) => from <= month && month <= until)
        .map((budget) => ({ account, month, budget })),
    );
}
