import { labelText, type Period } from '@margay/sdk';
import { Global, Injectable, Module } from '@nestjs/common';
import { addMonths, type Month } from '../common/months';
import { overlaps } from '../common/periods';
import { counted } from '../common/wording';
import { BillingFacts, type AccountSpan, type PlanPrices } from '../site/billing-facts';
import { Bookkeeper, claimsIn, pricesIn } from './records/books';
import { ClosureTable } from './records/closure-table';
import { BillingRecordsModule } from './records/records.module';
import { NO_SCOPE } from './terms/claims';
import { selects } from './terms/plan';

@Injectable()
class RecordedFacts extends BillingFacts {
  constructor(
    private readonly bookkeeper: Bookkeeper,
    private readonly closures: ClosureTable,
  ) {
    super();
  }

  async planPrices(): Promise<PlanPrices> {
    const books = await this.bookkeeper.open();
    if (books.history.starts.length === 0) return () => false;
    let last: (Period & { pricesOf: ReturnType<typeof pricesIn> }) | undefined;
    return (scopeId, type, series, begin) => {
      if (!last || begin < last.begin || begin >= last.end) {
        const month = books.calendar.monthAt(begin);
        last = { ...books.calendar.boundsOf(month), pricesOf: pricesIn(books, month) };
      }
      return last
        .pricesOf(scopeId ?? NO_SCOPE)
        .some((price) => selects(price, type, (label) => labelText(series.desc[label])));
    };
  }

  async hasAccounts(): Promise<boolean> {
    return (await this.bookkeeper.open()).history.entries.some(({ section }) => section === 'accounts');
  }

  async accountsIn(window: Period): Promise<AccountSpan[]> {
    const books = await this.bookkeeper.open();
    const { calendar, history } = books;
    // A closed month keeps the members that it was billed with.
    const changes = new Set([
      ...history.starts,
      ...calendar.closed.flatMap((month) => [month, addMonths(month, 1)]),
    ]);
    const months: Month[] = ['', ...[...changes].sort()];
    const begins = months.map((month) => (month ? calendar.boundsOf(month).begin : -Infinity));
    const spans: AccountSpan[] = [];
    for (const [index, month] of months.entries()) {
      const [begin, end] = [
        Math.max(window.begin, begins[index]!),
        Math.min(window.end, begins[index + 1] ?? Infinity),
      ];
      if (begin >= end) continue;
      const [claims, billed] = [claimsIn(books, month), await this.closures.members(month, 'account', 'all')];
      spans.push({
        begin,
        end,
        accountOf: (scopeId) => billed.get(scopeId ?? NO_SCOPE) ?? claims.accountOf(scopeId ?? NO_SCOPE),
      });
    }
    return spans;
  }

  async closedMonthWarnings(scopeIds: readonly string[] | 'all', window: Period): Promise<string[]> {
    const warnings: string[] = [];
    for (const [month, bounds] of await this.closures.months()) {
      if (!overlaps(bounds, window)) continue;
      const { size } = new Set((await this.closures.members(month, 'scope_id', scopeIds)).values());
      if (size === 0) continue;
      warnings.push(
        `${month} is closed for ${counted(size, 'account')}. Final statements stay as they are, and any difference goes on the next ones as a correction.`,
      );
    }
    return warnings.sort();
  }
}

@Global()
@Module({
  imports: [BillingRecordsModule],
  providers: [{ provide: BillingFacts, useClass: RecordedFacts }],
  exports: [BillingFacts],
})
export class BillingFactsModule {}
