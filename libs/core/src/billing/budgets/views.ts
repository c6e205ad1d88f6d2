import { Decimal, formatTime } from '@margay/sdk';
import type { Budget } from '../terms/account';
import type { BurnPoint } from './burn-down';
import { isSpan, type Standing } from './standing';

export const BUDGET_STATES = ['within', 'at-risk', 'exceeded'] as const;

/** In rising order. A budget that names none alerts when it is used up. */
export function thresholdsOf({ alert_at = [new Decimal(100)] }: Budget): Decimal[] {
  return alert_at.toSorted((a, b) => a.comparedTo(b));
}

/** A budget as the API, `--json` and its events give it. */
export function budgetView(standing: Standing) {
  const { account, party, month, budget, currency, digits, spent, forecast, rated, doubted } = standing;
  const { id, amount, from = null, until = null, scopes = null, types = null } = budget;
  const state = spent.greaterThan(amount) ? 'exceeded' : forecast?.greaterThan(amount) ? 'at-risk' : 'within';
  return {
    ...{ account, name: party.name, id, month, kind: isSpan(budget) ? 'span' : 'monthly', from, until },
    ...{ scopes, types, alert_at: thresholdsOf(budget), currency, digits, amount, spent },
    remaining: amount.minus(spent),
    // Rounded down, so that it shows a threshold only once that is reached.
    percent: amount.isZero()
      ? null
      : spent.times(100).dividedBy(amount).toDecimalPlaces(1, Decimal.ROUND_DOWN),
    ...{ forecast, state, rated_until: rated && formatTime(rated.least), doubted },
  };
}

export function burnDownView({ budget, burnDown }: Standing & { burnDown: readonly BurnPoint[] }) {
  return burnDown.map(({ date, spent }) => ({ date, spent, remaining: budget.amount.minus(spent) }));
}
