import { Pacer } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import type { Month } from '../../common/months';
import { Site } from '../../site/site';
import { finishCharges, ownCharges } from '../arithmetic/assess';
import { Ledger } from '../arithmetic/ledger';
import { addShares } from '../arithmetic/shares';
import type { Context } from '../arithmetic/usage';
import { claimsIn, type Books } from '../records/books';
import { ClosureTable } from '../records/closure-table';
import type { Ids } from '../records/sql';
import type { Obstacle } from '../records/statement';
import type { AccountState } from './account-state';
import { queryWriter, scopeNamer } from './context';
import { MonthReader, type AccountMonth } from './month-reader';

/** An account's month after step 7. */
export interface Assessment extends AccountMonth {
  readonly ledger: Ledger;
}

const SHARED_MONTH: Obstacle = {
  code: 'shared-month',
  message: 'The month has a shared account, and another account is not ready.',
};

/** Works out steps 1 to 7. */
@Injectable()
export class Assessor {
  constructor(
    private readonly site: Site,
    private readonly reader: MonthReader,
    private readonly closures: ClosureTable,
  ) {}

  /** Those of the accounts that have not closed the month. */
  async assessOpen(books: Books, month: Month, accounts: Ids): Promise<Map<string, Assessment>> {
    const closed = await this.closures.stamps(month, accounts);
    const open = accounts === 'all' ? accounts : accounts.filter((id) => !closed.has(id));
    const found = await this.assess(books, month, open, closed);
    for (const id of closed.keys()) found.delete(id);
    return found;
  }

  /** What `assessOpen` says of them, short of their amounts. */
  async surveyOpen(books: Books, month: Month, accounts: Ids): Promise<Map<string, AccountState>> {
    if (accounts.length === 0) return new Map();
    const { shared } = claimsIn(books, month);
    const read = shared ? 'all' : accounts;
    const closed = await this.closures.stamps(month, read);
    const open = pick(await this.reader.survey(books, month, read, closed), accounts, shared);
    // A closed account may hold the others too, and only its charges tell.
    return shared && closed.size > 0 && open.size > 0 ? this.assessOpen(books, month, accounts) : open;
  }

  /** In a month with a shared account, each depends on all the others, so all are read. */
  async assess(
    books: Books,
    month: Month,
    accounts: Ids,
    unwanted?: ReadonlyMap<string, unknown>,
  ): Promise<Map<string, Assessment>> {
    if (accounts.length === 0) return new Map();
    const { shared } = claimsIn(books, month);
    const reading = await (shared
      ? this.reader.read(books, month, 'all')
      : this.reader.read(books, month, accounts, unwanted));
    const window = books.calendar.boundsOf(month);
    const context: Omit<Context, 'itemize'> = {
      monthSeconds: window.end - window.begin,
      hourlyTypes: this.site.settings.billing.hourly_types,
      scopeName: scopeNamer(books.descriptions),
      unitOf: (type) => reading.units.get(type) ?? 'unit',
      queryFor: queryWriter(this.site.settings, window),
    };

    const pacer = new Pacer(books.signal);
    const all = await pacer.map(reading.accounts, (account): Assessment => {
      const { plan, itemize, digits } = account.terms;
      const usage = account.scopes.flatMap((scope) => scope.usage);
      const ledger = account.billable
        ? ownCharges(plan, usage, Number(digits), { ...context, itemize })
        : new Ledger(Number(digits));
      return { ...account, ledger };
    });
    const payers = all.filter(({ billable, terms }) => billable && !terms.shared);
    addShares(
      all.filter(({ terms }) => terms.shared).map(({ ledger }) => ledger),
      payers.map(({ ledger }) => ledger),
    );
    await pacer.map(payers, ({ ledger, terms }) => finishCharges(ledger, terms.plan));
    return pick(all, accounts, shared);
  }
}

/** The wanted ones of all that were read. In a month with a shared account, each waits for the others. */
function pick<T extends AccountState>(all: readonly T[], accounts: Ids, shared: boolean): Map<string, T> {
  // A paused scope is left to the operator, who may close in spite of it.
  const waiting = shared && all.some(({ obstacles }) => obstacles.some(({ code }) => code !== 'paused'));
  const wanted = accounts === 'all' ? undefined : new Set(accounts);
  return new Map(
    all
      .filter(({ id }) => wanted?.has(id) ?? true)
      .map((own) => [
        own.id,
        waiting && own.billable && own.obstacles.every(({ code }) => code === 'paused')
          ? { ...own, obstacles: [...own.obstacles, SHARED_MONTH] }
          : own,
      ]),
  );
}
