import { labelText, mayBeUnpriced, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { Reports } from '../../charges/reports';
import { OPERATOR } from '../../charges/selection';
import { StoredCharges } from '../../charges/stored-charges';
import { now } from '../../common/clock';
import { grouped } from '../../common/grouped';
import { monthsBetween, type Month } from '../../common/months';
import { HOST, type FiledDoubt } from '../../notices/notice';
import { NoticeWriter } from '../../notices/notice-writer';
import { UNPRICED, unpricedWords } from '../../pipeline/doubts/point-doubts';
import { Revisions } from '../../plugins/revisions';
import { RatingStep } from '../../rating/rating-step';
import { freeTypes } from '../../rating/unpriced';
import { PeriodHistory } from '../../scopes/period-history';
import { StoreTraits } from '../../site/store-traits';
import { pricesIn, type Books } from '../records/books';
import { ClosureTable } from '../records/closure-table';
import { selects, type Plan, type Price } from '../terms/plan';
import { isSame } from '../terms/terms-history';

type PricesOf = (scope: string) => readonly Price[];

/**
 * Usage that a plan prices is not unpriced. The pipeline judges by the plans of the moment, so when
 * those change, this brings its notices up to date: it resolves some, and opens others.
 */
@Injectable()
export class UnpricedReview {
  constructor(
    private readonly closures: ClosureTable,
    private readonly history: PeriodHistory,
    private readonly charges: StoredCharges,
    private readonly reports: Reports,
    private readonly store: StoreTraits,
    private readonly rating: RatingStep,
    private readonly revisions: Revisions,
    private readonly writer: NoticeWriter,
  ) {}

  /** Of every month from `from` on. With `before`, only of the scopes whose prices differ from those. */
  async since(books: Books, from: Month, before?: Books): Promise<void> {
    const { calendar } = books;
    if (pricedTypes(books).length === 0) return;
    const oldest = await this.charges.oldest('all', { begin: calendar.boundsOf(from).begin, end: now() });
    for (const month of oldest ? monthsBetween(calendar.monthAt(oldest.begin), calendar.monthAt(now())) : [])
      await this.month(books, month, before);
  }

  async month(books: Books, month: Month, before?: Books): Promise<void> {
    const { begin, end } = books.calendar.boundsOf(month);
    const [pricesOf, earlier] = [pricesIn(books, month), before && pricesIn(before, month)];
    const billed = await this.closures.members(month, 'account', 'all');
    const rated = [...(await this.history.timelines('all'))].filter(
      ([scope, { cursor }]) =>
        cursor > begin && !billed.has(scope) && !(earlier && isSame(earlier(scope), pricesOf(scope))),
    );
    // What lies beyond a cursor is the pipeline's to judge.
    for (const [until, own] of grouped(rated, ([, { cursor }]) => Math.min(cursor, end))) {
      const [scopeIds, window] = [own.map(([scope]) => scope), { begin, end: until }];
      for (const type of pricedTypes(books)) {
        const cause = { origin: HOST, basis: 'rated', code: UNPRICED, subject: type } as const;
        const doubts = await this.doubts(scopeIds, type, window, pricesOf);
        await this.writer.reviseCause(
          cause,
          { scopeIds, window },
          doubts.map((doubt) => ({ ...doubt, ...cause, ...unpricedWords(type) })),
        );
      }
    }
  }

  private async doubts(scopes: readonly string[], type: string, window: Period, pricesOf: PricesOf) {
    const doubts: Pick<FiledDoubt, 'type' | 'scopeIds' | 'window' | 'count'>[] = [];
    const scopeIds = scopes.filter(
      (scope) => !pricesOf(scope).some((price) => price.type === type && !price.where),
    );
    if (scopeIds.length === 0) return doubts;
    const context = {
      scopeId: scopeIds[0]!,
      revision: await this.revisions.current(),
      signal: new AbortController().signal,
    };
    if ((await freeTypes(await this.rating.chain(context.revision), window, context))(type)) return doubts;
    const selection = { ...window, scopeIds, filters: new Map([['type', [type]]]), unpriced: true };
    for await (const columns of this.reports.scanColumns(OPERATOR, selection)) {
      for (const { scopeId, series, runs } of columns) {
        if (
          scopeId === null ||
          pricesOf(scopeId).some((price) => selects(price, type, (label) => labelText(series.desc[label])))
        )
          continue;
        for (const run of runs) {
          const { begin, count, seconds, provenance } = run;
          if (this.store.keepsProvenance ? provenance?.pricing === 'unpriced' : mayBeUnpriced(run))
            doubts.push({
              type,
              scopeIds: [scopeId],
              window: { begin, end: begin + count * seconds },
              count,
            });
        }
      }
    }
    return doubts;
  }
}

/** Those that any plan has ever priced. */
function pricedTypes({ history }: Books): string[] {
  const prices = history.entries.flatMap(
    ({ section, body }) => (section === 'plans' && (body as Plan | null)?.prices) || [],
  );
  return [...new Set(prices.map(({ type }) => type))];
}
