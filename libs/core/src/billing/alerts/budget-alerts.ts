import type { Decimal } from '@margay/sdk';
import type { NewEvent } from '../../events/event';
import { isSpan, type Standing } from '../budgets/standing';
import { budgetView, thresholdsOf } from '../budgets/views';
import { amountText } from '../forms/layout';

type Kind = 'budget.crossed' | 'budget.forecast';

/** All that a budget has earned so far. The outbox drops those that it has already. */
export function budgetAlerts(standing: Standing, { mail }: { mail: boolean }): NewEvent[] {
  const { budget, spent, forecast } = standing;
  const reaches = (value: Decimal | null, percent: Decimal) =>
    value !== null &&
    value.greaterThan(0) &&
    value.times(100).greaterThanOrEqualTo(budget.amount.times(percent));
  const crossed = thresholdsOf(budget).filter((percent) => reaches(spent, percent));
  const foreseen = thresholdsOf(budget).filter(
    (percent) => !reaches(spent, percent) && reaches(forecast, percent),
  );
  // A leap over several thresholds is one piece of news for a person.
  const alerts = (type: Kind, percents: readonly Decimal[]) =>
    percents.map((percent) => alert(type, standing, percent, mail && percent.equals(percents.at(-1)!)));
  return [...alerts('budget.crossed', crossed), ...alerts('budget.forecast', foreseen)];
}

function alert(type: Kind, standing: Standing, threshold: Decimal, mail: boolean): NewEvent {
  const { account, party, month, budget, spent, forecast, currency, doubted } = standing;
  const { id, ...view } = budgetView(standing);
  const money = (amount: Decimal) => `${amountText(standing, amount)} ${currency}`;
  const span = isSpan(budget) ? `${budget.from} to ${budget.until}` : month;
  const verb = type === 'budget.crossed' ? 'has reached' : 'is heading for';
  const summary = `Budget '${id}' ${verb} ${threshold.toFixed()}% in ${span}: ${party.name}`;
  const lines = [
    `Budget: ${money(budget.amount)} for ${span}`,
    budget.scopes && `Only the scopes: ${budget.scopes.join(', ')}`,
    budget.types && `Only the types: ${budget.types.join(', ')}`,
    `Spent: ${money(spent)}${view.rated_until ? `, with usage until ${view.rated_until}` : ''}`,
    forecast && `Expected by the end: ${money(forecast)}`,
  ];
  const caveat = `These amounts are before credits and taxes.${doubted ? ' Some usage is in doubt, so they may change.' : ''}`;
  return {
    ...{ type, account, summary, mailTo: party.email, channels: mail ? undefined : ['webhook'] },
    // A span that is extended is still the same. A new amount has new thresholds.
    key: [
      account,
      id,
      isSpan(budget) ? `from ${budget.from}` : month,
      budget.amount.toFixed(),
      threshold.toFixed(),
    ],
    text: [summary, lines.filter(Boolean).join('\n'), caveat].join('\n\n'),
    data: { budget: id, threshold, ...view },
  };
}
