import { Pacer, type Instant } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { now } from '../../common/clock';
import { addMonths, type Month } from '../../common/months';
import type { NewEvent } from '../../events/event';
import { Outbox } from '../../events/outbox';
import { Site } from '../../site/site';
import { BudgetReader } from '../budgets/budget-reader';
import { budgetsIn, isSpan, type Standing } from '../budgets/standing';
import { Bookkeeper, type Books } from '../records/books';
import { SpendTable } from '../records/spend-table';
import { Statements } from '../statements';
import { budgetAlerts } from './budget-alerts';
import { creditAlerts } from './credit-alerts';

/**
 * Raises the alerts of budgets and credits. It goes by how they stand, not by what changed, so
 * what a crash interrupts is found again by the next check, in any process.
 */
@Injectable()
export class BudgetWatch {
  constructor(
    private readonly site: Site,
    private readonly bookkeeper: Bookkeeper,
    private readonly reader: BudgetReader,
    private readonly statements: Statements,
    private readonly outbox: Outbox,
    private readonly spends: SpendTable,
  ) {}

  /** Looks at this month and the last, so catching up floods nobody. A run that stops at an earlier time has its month looked at. */
  async check({ until = Infinity, signal }: { until?: Instant; signal?: AbortSignal } = {}): Promise<void> {
    const { events, standings } = await this.bookkeeper.read(async (books) => {
      const today = books.calendar.monthAt(now());
      const month = until > now() ? today : books.calendar.monthAt(until - 1);
      const recent = month >= addMonths(today, -1);
      const found = await this.standings(books, month, month === today);
      const alerts = await new Pacer(signal).map(found, (standing) =>
        budgetAlerts(standing, { mail: recent || isSpan(standing.budget) }),
      );
      return {
        events: alerts.flat().concat(await this.lowCredits(books, month, recent)),
        standings: month === today ? found.filter((standing) => standing.month === today) : undefined,
      };
    }, signal);
    await this.outbox.add(events);
    if (!standings) return;
    await this.spends.replace(
      standings.map(({ account, budget: { id, amount }, spent }) => ({
        ...{ account, budget: id, amount: amount.toFixed(), spent: spent.toFixed() },
      })),
    );
  }

  /** The last hours of a month are rated in the next, and late usage comes later still. */
  private standings(books: Books, month: Month, withLast: boolean): Promise<Standing[]> {
    const last = (withLast ? budgetsIn(books, addMonths(month, -1)) : []).filter(
      ({ budget }) => !isSpan(budget) || budget.until < month,
    );
    const refs = last.concat(budgetsIn(books, month));
    return this.reader.read(books, refs, (ref) => ref.month === month && ref.budget.forecast === true);
  }

  private async lowCredits(books: Books, month: Month, mail: boolean): Promise<NewEvent[]> {
    const holders = [...books.history.at(month).accounts]
      .filter(([, { credits }]) =>
        credits?.some(({ from = month, until = month }) => from <= month && month <= until),
      )
      .map(([id]) => id);
    const statements = holders.length > 0 ? await this.statements.find(books, { month }, holders) : [];
    const { credit_low_percent } = this.site.settings.notify;
    return statements.flatMap((statement) => creditAlerts(statement, credit_low_percent, { mail }));
  }
}
