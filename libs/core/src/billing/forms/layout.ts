import type { Decimal } from '@margay/sdk';
import type { Statement } from '../records/statement';

/** One format for many statements. */
export interface StatementLayout {
  readonly header: string;
  rows(statement: Statement): string;
}

/** With the statement's decimal places. */
export function amountText({ digits }: Pick<Statement, 'digits'>, amount: Decimal): string {
  return amount.toFixed(Math.max(digits, amount.decimalPlaces()));
}
