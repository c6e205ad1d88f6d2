import { Decimal } from '@margay/sdk';
import { counted } from '../../common/wording';
import type { Ledger } from './ledger';
import { spread, sum } from './money';

/** Step 5: moves the amounts of the shared accounts to the payers, in proportion to theirs. */
export function addShares(shared: readonly Ledger[], payers: readonly Ledger[]): void {
  const [first] = payers;
  if (!first || shared.length === 0) return;
  const pool = sum(shared, ({ total }) => total);
  for (const ledger of shared) {
    const explanation = `Spread over ${counted(payers.length, 'other account')}.`;
    ledger.addSpread({
      kind: 'share',
      description: 'Paid by the other accounts',
      amount: ledger.total.negated(),
      explanation,
    });
  }
  const weights = payers.map(({ total }) => Decimal.max(total, 0));
  const whole = sum(weights, (weight) => weight);
  for (const [index, amount] of spread(pool, weights, first.digits).entries()) {
    if (amount.isZero()) continue;
    const part = whole.isZero()
      ? `1 / ${payers.length}`
      : `${first.text(weights[index]!)} / ${first.text(whole)}`;
    const explanation = `${first.text(pool)} x ${part}, this account's part of all that the paying accounts cost.`;
    payers[index]!.add({ kind: 'share', description: 'Share of common costs', amount, explanation });
  }
}
