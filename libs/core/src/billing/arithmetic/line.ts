import type { Decimal } from '@margay/sdk';

export const LINE_KINDS = [
  'usage',
  'limit',
  'fee',
  'share',
  'adjustment',
  'minimum',
  'correction',
  'credit',
  'tax',
] as const;

/** One line of a statement, as it is stored and served. */
export interface Line {
  readonly kind: (typeof LINE_KINDS)[number];
  readonly description: string;
  readonly amount: Decimal;
  /** The arithmetic, in words. */
  readonly explanation: string;
  /** The scopes whose charges are behind it. */
  readonly scopes?: readonly string[];
  readonly type?: string;
  readonly quantity?: Decimal;
  readonly unit?: string;
  readonly unit_price?: Decimal;
  /** The request to the API that sums those charges. */
  readonly query?: string;
  /** The month that a correction concerns. */
  readonly month?: string;
  /** The id of the credit that was drawn. */
  readonly credit?: string;
}
