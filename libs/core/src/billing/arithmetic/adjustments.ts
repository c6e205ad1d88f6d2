import { Decimal } from '@margay/sdk';
import type { Adjustment } from '../terms/plan';
import type { Ledger } from './ledger';
import { round } from './money';

/** Step 6: percentages that compound. Of those with `above`, only the highest that is exceeded counts. */
export function addAdjustments(ledger: Ledger, adjustments: readonly Adjustment[]): void {
  const { total } = ledger;
  const reached = Decimal.max(
    -1,
    ...adjustments.flatMap(({ above }) => (above?.lessThan(total) ? above : [])),
  );
  for (const { name, percent, types, above } of adjustments) {
    const base = ledger.amountOf(types);
    if (base.isZero() || (above && !above.equals(reached))) continue;
    const explanation =
      `${percent.toFixed()}% of ${ledger.text(base)}${types ? ` for ${types.join(', ')}` : ''}` +
      (above ? `, since ${ledger.text(total)} is above ${ledger.text(above)}.` : '.');
    const amount = round(base.times(percent).dividedBy(100), ledger.digits);
    ledger.addSpread({ kind: 'adjustment', description: name, amount, explanation }, types);
  }
}
