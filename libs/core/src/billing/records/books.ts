import { Injectable } from '@nestjs/common';
import type { Month } from '../../common/months';
import { Counters, type Counter } from '../../database/counters';
import { StateDatabase } from '../../database/state-database';
import { ScopeDescriptions, type Descriptions } from '../../scopes/descriptions';
import { Site } from '../../site/site';
import { Claims } from '../terms/claims';
import { DEFAULT_PLAN, resolvePlan, type Price } from '../terms/plan';
import type { TermsHistory } from '../terms/terms-history';
import { Calendar } from './calendar';
import { ClosureTable } from './closure-table';
import { TermsTable } from './terms-table';

/** The terms, the months and the scopes' descriptions, as they stood at one moment. */
export interface Books {
  /** Grows with each closing and each change of the terms. */
  readonly version: number;
  readonly history: TermsHistory;
  readonly calendar: Calendar;
  readonly descriptions: Descriptions;
  /** The fetcher failed to describe the scopes when it was last asked. */
  readonly undescribed: boolean;
  readonly signal?: AbortSignal;
}

export function claimsIn({ history, descriptions }: Books, month: Month): Claims {
  return Claims.of(history.at(month), descriptions);
}

/** Gives the `prices` of the plan that each scope's account has in the month. */
export function pricesIn(books: Books, month: Month): (scope: string) => readonly Price[] {
  const [{ plans, accounts }, claims] = [books.history.at(month), claimsIn(books, month)];
  const prices = new Map([...plans.keys()].map((name) => [name, resolvePlan(plans, name).prices]));
  return (scope) => prices.get(accounts.get(claims.accountOf(scope))?.plan ?? DEFAULT_PLAN) ?? [];
}

/** Long work is done without a lock, and is done again if the books changed meanwhile. */
@Injectable()
export class Bookkeeper {
  private readonly version: Counter;

  constructor(
    private readonly site: Site,
    private readonly database: StateDatabase,
    private readonly terms: TermsTable,
    private readonly closures: ClosureTable,
    private readonly descriptions: ScopeDescriptions,
    counters: Counters,
  ) {
    this.version = counters.named('billing_version');
  }

  async open(signal?: AbortSignal): Promise<Books> {
    return {
      version: (await this.version.get()) ?? 0,
      history: await this.terms.history(),
      calendar: new Calendar(this.site.settings.billing.timezone, await this.closures.months()),
      descriptions: await this.descriptions.all(),
      undescribed: await this.descriptions.areStale(),
      signal,
    };
  }

  /** What `work` gives on books that did not change while it ran. */
  async read<T>(work: (books: Books) => Promise<T>, signal?: AbortSignal): Promise<T> {
    for (;;) {
      const books = await this.open(signal);
      const result = await work(books);
      if (await this.stand(books)) return result;
    }
  }

  /** Runs `prepare`, and then the `write` that it gives, if any, in a transaction that excludes every other one of these. */
  async change<T>(
    prepare: (books: Books) => Promise<{ result: T; write?: () => Promise<void> }>,
    signal?: AbortSignal,
  ): Promise<T> {
    for (;;) {
      const books = await this.open(signal);
      const { result, write } = await prepare(books);
      if (write ? await this.commit(books, write) : await this.stand(books)) return result;
    }
  }

  private commit(books: Books, write: () => Promise<void>): Promise<boolean> {
    return this.database.transaction(async () => {
      await this.version.add(0);
      if (!(await this.stand(books))) return false;
      await write();
      await this.version.add(1);
      return true;
    });
  }

  private async stand(books: Books): Promise<boolean> {
    books.signal?.throwIfAborted();
    return ((await this.version.get()) ?? 0) === books.version;
  }
}
