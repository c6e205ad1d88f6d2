import { ZERO, type Decimal } from '@margay/sdk';
import type { Month } from '../../common/months';
import { UNTYPED, type AmountsByType, type Ledger } from './ledger';
import type { Line } from './line';
import { round, sum } from './money';

/** A closed month, worked out anew. */
export interface Reassessment extends Pick<Line, 'scopes' | 'query'> {
  readonly month: Month;
  /** By its statement and the corrections so far. */
  readonly billed: AmountsByType;
  readonly cost: AmountsByType;
}

/** Step 8: the signed difference of each month. */
export function addCorrections(ledger: Ledger, reassessments: readonly Reassessment[]): void {
  for (const { month, billed, cost, scopes, query } of reassessments) {
    const [before, after] = [billed, cost].map((amounts) => sum(amounts.values(), (amount) => amount)) as [
      Decimal,
      Decimal,
    ];
    const amount = round(after.minus(before), ledger.digits);
    if (amount.isZero()) continue;
    const parts = [...new Set([...billed.keys(), ...cost.keys()])]
      .filter((type) => type !== UNTYPED)
      .map(
        (type) =>
          [type, round((cost.get(type) ?? ZERO).minus(billed.get(type) ?? ZERO), ledger.digits)] as const,
      )
      .filter(([, part]) => !part.isZero());
    const causes = parts.map(([type, part]) => `${type} ${part.isNegative() ? '' : '+'}${ledger.text(part)}`);
    const explanation = `The month now comes to ${ledger.text(after)}, and ${ledger.text(before)} was billed${causes.length > 0 ? ` (${causes.join(', ')})` : ''}.`;
    ledger.addSplit(
      {
        kind: 'correction',
        description: `Correction of ${month}`,
        amount,
        explanation,
        month,
        scopes,
        query,
      },
      [...parts, [UNTYPED, amount.minus(sum(parts, ([, part]) => part))]],
    );
  }
}
