import type { Decimal } from '@margay/sdk';
import type { Month } from '../../common/months';
import type { Credit } from '../terms/account';
import type { Tax } from '../terms/plan';
import { addCorrections, type Reassessment } from './corrections';
import { addCredits, type CreditBalance, type Drawn } from './credits';
import type { Ledger } from './ledger';
import type { Line } from './line';

export interface SettlementTerms {
  readonly month: Month;
  readonly reassessments: readonly Reassessment[];
  readonly credits: readonly Credit[];
  readonly drawn: Drawn;
  readonly taxes: readonly Tax[];
}

export interface Settlement {
  readonly lines: readonly Line[];
  /** The amount after step 7: what the month itself costs. */
  readonly charges: Decimal;
  readonly subtotal: Decimal;
  readonly total: Decimal;
  readonly credits: readonly CreditBalance[];
}

/** Steps 8 to 10, after the month's own `charges`, which stay as they are. */
export function settle(charges: Ledger, terms: SettlementTerms): Settlement {
  const ledger = charges.copy();
  addCorrections(ledger, terms.reassessments);
  const credits = addCredits(ledger, terms.credits, terms.month, terms.drawn);
  const subtotal = ledger.total;
  for (const { name, percent } of terms.taxes) {
    const explanation = `${percent.toFixed()}% of ${ledger.text(subtotal)}.`;
    ledger.add({
      kind: 'tax',
      description: `${name} ${percent.toFixed()}%`,
      amount: subtotal.times(percent).dividedBy(100),
      explanation,
    });
  }
  return { lines: ledger.lines, charges: charges.total, subtotal, total: ledger.total, credits };
}
