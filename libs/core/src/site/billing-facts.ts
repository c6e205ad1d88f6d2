import type { Instant, Period, Series } from '@margay/sdk';

/** Whether the plan of the scope's account has a price for the series, in the period that begins then. */
export type PlanPrices = (scopeId: string | null, type: string, series: Series, begin: Instant) => boolean;

/** A part of a window in which no scope changes its account. */
export interface AccountSpan extends Period {
  accountOf(scopeId: string | null): string;
}

/** What the layers below billing need to know of it. The host provides it to every module. */
export abstract class BillingFacts {
  abstract planPrices(): Promise<PlanPrices>;

  /** Whether a billing file has ever named an account. */
  abstract hasAccounts(): Promise<boolean>;

  /** They cover the window, in order. */
  abstract accountsIn(window: Period): Promise<AccountSpan[]>;

  /** What to tell whoever is about to change these charges: nothing, unless some are on final statements. */
  abstract closedMonthWarnings(scopeIds: readonly string[] | 'all', window: Period): Promise<string[]>;
}
