import type { Plan } from '../terms/plan';
import { addAdjustments } from './adjustments';
import { Ledger } from './ledger';
import { addLimits } from './limits';
import { round } from './money';
import { addPricedUsage } from './prices';
import { addRatedUsage } from './rated-usage';
import { isSelected, type Context, type Usage } from './usage';

/** Steps 1 to 4: what an account's own usage and fees cost. `addShares` comes next, then `finishCharges`. */
export function ownCharges(plan: Plan, usage: readonly Usage[], digits: number, context: Context): Ledger {
  const { prices = [], limits = [], fees = [] } = plan;
  const ledger = new Ledger(digits);
  const rated = usage.filter((row) => !prices.some((price) => isSelected(price, row)));
  addRatedUsage(ledger, rated, context);
  for (const price of prices)
    addPricedUsage(
      ledger,
      price,
      usage.filter((row) => isSelected(price, row)),
      context,
    );
  addLimits(ledger, limits, rated, context);
  for (const { name, amount } of fees)
    ledger.add({ kind: 'fee', description: name, amount, explanation: 'Fixed for the month.' });
  return ledger;
}

/** Steps 6 and 7. */
export function finishCharges(ledger: Ledger, { adjustments = [], minimum }: Plan): void {
  if (adjustments.length > 0) addAdjustments(ledger, adjustments);
  const shortfall = minimum && round(minimum, ledger.digits).minus(ledger.total);
  if (!shortfall?.greaterThan(0)) return;
  const explanation = `The minimum of ${ledger.text(minimum!)}, less ${ledger.text(ledger.total)}.`;
  ledger.add({ kind: 'minimum', description: 'Monthly minimum', amount: shortfall, explanation });
}
