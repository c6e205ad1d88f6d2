import { amountText, Budgets, budgetView, OPERATOR } from '@margay/core';
import { formatTable, print, printResult } from '../common/output';
import { withBilling, type MonthOptions } from './billing-host';

export interface BudgetOptions extends MonthOptions {
  readonly account?: string;
}

export function listBudgets(options: BudgetOptions): Promise<void> {
  return withBilling(options, async (host, month) => {
    const { budgets } = await host.get(Budgets).list(OPERATOR, { month, account: options.account });
    const views = budgets.map(budgetView);
    printResult(options, views, () => {
      if (views.length === 0) return print(`No budget is in force in ${month}. The billing file sets them.`);
      const rows = views.map((view) => ({
        account: view.account,
        budget: view.id,
        for: view.kind === 'span' ? `${view.from} to ${view.until}` : view.month,
        amount: amountText(view, view.amount),
        spent: amountText(view, view.spent),
        '%': view.percent?.toFixed(1),
        forecast: view.forecast && amountText(view, view.forecast),
        currency: view.currency,
        state: view.state + (view.doubted ? ', in doubt' : ''),
        'rated until': view.rated_until,
      }));
      print(formatTable(rows));
    });
  });
}
