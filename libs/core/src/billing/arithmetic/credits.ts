import { Decimal, ZERO } from '@margay/sdk';
import { compareText } from '../../common/text-order';
import type { Month } from '../../common/months';
import type { Credit } from '../terms/account';
import type { Ledger } from './ledger';

/** What earlier statements have drawn, by the id of the credit. Monthly credits are left out. */
export type Drawn = ReadonlyMap<string, Decimal>;

/** A credit that is in force in the month. */
export interface CreditBalance {
  readonly id: string;
  readonly amount: Decimal;
  readonly monthly: boolean;
  readonly until: Month | null;
  /** By this statement. */
  readonly drawn: Decimal;
  readonly remaining: Decimal;
}

const NEVER = '9999-12';

/** Step 9: draws on the credits, in their order, until nothing that they may pay for is left. */
export function addCredits(
  ledger: Ledger,
  credits: readonly Credit[],
  month: Month,
  earlier: Drawn,
): CreditBalance[] {
  const inForce = credits.filter(({ from = month, until = month }) => from <= month && month <= until);
  return inForce.sort(inOrderOfUse).map(({ id, amount, monthly = false, until = null, types }) => {
    const balance = Decimal.max(0, amount.minus((monthly ? undefined : earlier.get(id)) ?? ZERO));
    const usable = balance.toDecimalPlaces(ledger.digits, Decimal.ROUND_DOWN);
    const drawn = Decimal.max(0, Decimal.min(usable, ledger.amountOf(types), ledger.total));
    const remaining = balance.minus(drawn);
    if (!drawn.isZero()) {
      const explanation = `Drawn from a balance of ${ledger.text(balance)}${types ? ` for ${types.join(', ')}` : ''}; ${ledger.text(remaining)} is left.`;
      const line = {
        kind: 'credit',
        description: `Credit: ${id}`,
        amount: drawn.negated(),
        explanation,
        credit: id,
      } as const;
      ledger.addSpread(line, types, { positiveOnly: true });
    }
    return { id, amount, monthly, until, drawn, remaining };
  });
}

/** `earlier` with a statement's draws added, or with `sign` -1 taken off. */
export function withDraws(earlier: Drawn, balances: readonly CreditBalance[], sign: 1 | -1 = 1): Drawn {
  const total = new Map(earlier);
  for (const { id, monthly, drawn } of balances)
    if (!monthly) total.set(id, drawn.times(sign).plus(earlier.get(id) ?? ZERO));
  return total;
}

function inOrderOfUse(a: Credit, b: Credit): number {
  return (
    (a.priority ?? ZERO).comparedTo(b.priority ?? ZERO) ||
    compareText(a.until ?? NEVER, b.until ?? NEVER) ||
    compareText(a.id, b.id)
  );
}
