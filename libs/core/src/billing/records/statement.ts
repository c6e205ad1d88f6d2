import type { Decimal } from '@margay/sdk';
import type { Month } from '../../common/months';
import type { CreditBalance } from '../arithmetic/credits';
import type { Line } from '../arithmetic/line';

export const OBSTACLE_CODES = [
  'month-running',
  'unrated',
  'paused',
  'pending-work',
  'notice',
  'contested-scope',
  'undescribed',
  'earlier-month',
  'later-month',
  'shared-month',
] as const;

/** What keeps a draft from closing. */
export interface Obstacle {
  readonly code: (typeof OBSTACLE_CODES)[number];
  readonly message: string;
  readonly notice_id?: number;
}

export interface Party {
  readonly name: string;
  readonly address: string | null;
  readonly email: string | null;
  readonly reference: string | null;
}

/** A statement as it is served. A final one is stored in this form, and is never worked out again. */
export interface Statement extends Party {
  readonly account: string;
  readonly month: Month;
  readonly status: 'draft' | 'final';
  readonly number: string | null;
  /** Dates in the billing zone. */
  readonly issued_on: string | null;
  readonly due_on: string | null;
  readonly complete: boolean;
  readonly obstacles: readonly Obstacle[];
  /** What a reader should know, but does not keep it from closing. */
  readonly warnings: readonly string[];
  readonly begin: string;
  readonly end: string;
  readonly timezone: string;
  readonly currency: string;
  readonly digits: number;
  readonly issuer: {
    readonly name: string;
    readonly address: string | null;
    readonly payment_details: string | null;
  };
  readonly plan: string;
  readonly scopes: readonly { readonly id: string; readonly name: string | null }[];
  readonly lines: readonly Line[];
  /** What the month itself costs: before corrections, credits and taxes. */
  readonly charges: Decimal;
  readonly subtotal: Decimal;
  readonly total: Decimal;
  readonly credits: readonly CreditBalance[];
}

/** Enough of a statement to find it and to count it. */
export type StatementHead = Pick<
  Statement,
  'account' | 'name' | 'number' | 'status' | 'complete' | 'obstacles'
>;
