import { Injectable } from '@nestjs/common';
import { ChangeLog } from '../../charges/change-log';
import { grouped } from '../../common/grouped';
import type { Month } from '../../common/months';
import { Site } from '../../site/site';
import type { Reassessment } from '../arithmetic/corrections';
import { sum } from '../arithmetic/money';
import { claimsIn, type Books } from '../records/books';
import { ClosureTable, type ClosureWrite } from '../records/closure-table';
import { currencyOf } from './account-terms';
import { Assessor, type Assessment } from './assessor';
import { queryWriter } from './context';
import { scopesNamed } from './obstacles';
import { readRoster } from './roster';
import { askable, isUnchanged, stampOf } from './stamps';

/** What follows from a change to an account's closed month. */
export interface Review {
  readonly account: string;
  /** With `update`, absent while the month cannot be worked out anew. */
  readonly reassessment?: Reassessment;
  /** To be stored with the statement that carries the difference. */
  readonly update?: ClosureWrite;
  readonly warning?: string;
}

/** Finds the closed months whose charges have changed, and works them out anew under their frozen terms. */
@Injectable()
export class Reassessor {
  constructor(
    private readonly site: Site,
    private readonly closures: ClosureTable,
    private readonly changes: ChangeLog,
    private readonly assessor: Assessor,
  ) {}

  /** By account, oldest month first. */
  async review(books: Books, accounts: readonly string[], before: Month): Promise<Map<string, Review[]>> {
    const reviews: Review[] = [];
    for (const month of books.calendar.closed.filter((closed) => closed < before)) {
      const changed = await this.changedIn(books, month, accounts);
      for (const assessment of (await this.assessor.assess(books, month, changed)).values())
        reviews.push(this.judge(books, month, assessment));
    }
    return grouped(reviews, ({ account }) => account);
  }

  private async changedIn(books: Books, month: Month, accounts: readonly string[]): Promise<string[]> {
    const recorded = await this.closures.stamps(month, accounts);
    if (recorded.size === 0) return [];
    const window = books.calendar.boundsOf(month);
    const ids = [...recorded.keys()];
    if (claimsIn(books, month).shared) {
      const whole = stampOf(await this.changes.stamps(window, 'all'), 'all');
      return ids.filter((id) => !isUnchanged(recorded.get(id)!, whole));
    }
    const { members } = await readRoster(this.closures, books, month, ids);
    const stamps = await this.changes.stamps(window, askable([...members.values()].flat()));
    return ids.filter((id) => !isUnchanged(recorded.get(id)!, stampOf(stamps, members.get(id)!)));
  }

  private judge(
    books: Books,
    month: Month,
    { id: account, closure, terms, ledger, stamp, obstacles, ...found }: Assessment,
  ): Review {
    const [obstacle] = obstacles.filter(({ code }) => code !== 'paused');
    if (obstacle)
      return {
        account,
        warning: `The charges of ${month} have changed, and a correction waits until that month is complete. ${obstacle.message}`,
      };
    const { billed } = closure!;
    if (terms.currency !== currencyOf(this.site.settings).currency) {
      const [before, after] = [sum(billed.values(), (amount) => amount), ledger.total];
      const warning = `${month} now comes to ${ledger.text(after)} ${terms.currency}, and ${ledger.text(before)} was billed. No correction is made in another currency.`;
      return { account, warning: before.equals(after) ? undefined : warning };
    }
    const scopes = found.scopes.map(({ scope }) => scope).sort();
    const query =
      scopes.length > 0
        ? queryWriter(this.site.settings, books.calendar.boundsOf(month))({ scopes, groupby: ['type'] })
        : undefined;
    return {
      account,
      reassessment: { month, billed, cost: ledger.byType, scopes, query },
      update: { ...closure!, stamp, billed: ledger.byType, scopes: found.fresh },
      warning:
        found.expired.length > 0
          ? `${scopesNamed(found.expired)}: the charges of ${month} changed after some had expired from the store, so the change is not billed.`
          : undefined,
    };
  }
}
