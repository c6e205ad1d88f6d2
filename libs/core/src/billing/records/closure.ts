import type { Decimal, Instant } from '@margay/sdk';
import type { Month } from '../../common/months';
import type { Drawn } from '../arithmetic/credits';
import type { AmountsByType } from '../arithmetic/ledger';
import type { Usage } from '../arithmetic/usage';
import type { Plan } from '../terms/plan';
import type { Party } from './statement';

/** All that an account's month is worked out by, besides its usage and credits. */
export interface AccountTerms {
  readonly party: Party;
  readonly planName: string;
  readonly plan: Plan;
  /** In the billing file, and so billed even without usage. */
  readonly listed: boolean;
  /** It was listed in an earlier month. */
  readonly gone?: boolean;
  readonly shared: boolean;
  readonly currency: string;
  readonly digits: Decimal | number;
  readonly itemize: readonly string[];
}

/**
 * A closed month of one account, and what corrections start from. A month in which the account had
 * nothing to bill has one too, though no statement.
 */
export interface Closure {
  readonly month: Month;
  readonly account: string;
  readonly terms: AccountTerms;
  /** Of the charges that `billed` stems from. */
  readonly stamp: number;
  /** The amount after step 7, with the corrections so far. */
  readonly billed: AmountsByType;
  /** By this and all earlier statements. */
  readonly drawn: Drawn;
}

/** A stamp or version that equals no other, for charges that a write may yet change unseen. */
export const UNSETTLED = -1;

/** A scope's earliest points in a month, which are the first to expire from a store. */
export interface FirstPeriod {
  readonly begin: Instant;
  readonly count: number;
  /** How often a reset had reached back to it, and when it was looked at. */
  readonly resets: number;
  readonly seenAt: Instant;
}

/** A scope's usage as it was last billed. */
export interface ScopeBasis {
  readonly scope: string;
  readonly version: number;
  readonly ratedUntil: Instant | null;
  readonly usage: readonly Usage[];
  readonly first?: FirstPeriod;
}
