import { ConflictError, NotFoundError } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { now } from '../../common/clock';
import { grouped } from '../../common/grouped';
import { dateIn, type Month } from '../../common/months';
import { DAY } from '../../common/periods';
import { Outbox } from '../../events/outbox';
import { Site } from '../../site/site';
import { Drafter, type Draft } from '../drafts/drafter';
import { Bookkeeper, claimsIn, type Books } from '../records/books';
import { ClosureTable, type ClosureWrite } from '../records/closure-table';
import type { Obstacle, Statement } from '../records/statement';
import { StatementTable } from '../records/statement-table';
import { Expiry } from '../usage/expiry';
import { UnpricedReview } from '../usage/unpriced-review';
import { closedEvent } from './closed-event';
import { formatNumber } from './numbering';

export interface CloseRequest {
  readonly month: Month;
  /** Default: every account. */
  readonly account?: string;
  /** Bill a scope that was set inactive as far as it is rated. */
  readonly allowPaused?: boolean;
  readonly closedBy: string;
  readonly signal?: AbortSignal;
}

export interface CloseResult {
  readonly closed: readonly Statement[];
  /** How many statements were final before. */
  readonly alreadyClosed: number;
  readonly held: readonly { readonly account: string; readonly obstacles: readonly Obstacle[] }[];
}

const AS_A_WHOLE: Obstacle = {
  code: 'shared-month',
  message: 'The month has a shared account, and so closes as a whole.',
};

/** The one place where drafts become final. */
@Injectable()
export class Closing {
  constructor(
    private readonly site: Site,
    private readonly bookkeeper: Bookkeeper,
    private readonly drafter: Drafter,
    private readonly expiry: Expiry,
    private readonly unpriced: UnpricedReview,
    private readonly closures: ClosureTable,
    private readonly statements: StatementTable,
    private readonly outbox: Outbox,
  ) {}

  /** Closes the accounts that can close, all in one transaction. A write that lands after they were read becomes a correction. */
  close(request: CloseRequest): Promise<CloseResult> {
    const { month, account, closedBy, signal } = request;
    return this.bookkeeper.change(async (books) => {
      // A scope's attributes may have given it another plan since it was rated.
      if (claimsIn(books, month).matching) await this.unpriced.month(books, month);
      const { ready, held } = await this.sort(books, request);
      const alreadyClosed = await this.statements.count(month, account);
      const firstSerial = (await this.statements.lastSerial()) + 1;
      const closed = this.finalize(
        ready.filter(({ due }) => due),
        firstSerial,
      );
      const result = { closed, alreadyClosed, held };
      // Idle accounts alone do not begin a month, whose bounds and order would then bind all others.
      if (closed.length === 0 && (ready.length === 0 || !books.calendar.closed.includes(month)))
        return { result };
      const closures = await this.witnessed(
        books,
        ready.flatMap((draft) => draft.closures),
      );
      const write = async () => {
        for (const each of new Set(closures.map((closure) => closure.month)))
          await this.closures.freezeMonth(each, books.calendar.boundsOf(each));
        await this.closures.write(closures);
        await this.statements.insert(closed, firstSerial, closedBy);
        await this.outbox.add(closed.map(closedEvent));
      };
      return { result, write };
    }, signal);
  }

  private async sort(
    books: Books,
    { month, account, allowPaused }: CloseRequest,
  ): Promise<{ ready: Draft[]; held: CloseResult['held'] }> {
    const drafts = await this.drafter.draft(books, month, account === undefined ? 'all' : [account], {
      closing: true,
    });
    const { shared } = claimsIn(books, month);
    if (account !== undefined && drafts.length > 0) {
      if (!drafts[0]!.due)
        throw new NotFoundError(`The account '${account}' has nothing to bill for ${month}.`);
      if (shared) throw new ConflictError(`${month} has a shared account, and so closes as a whole.`);
    }
    const judged = drafts.map((draft) => ({
      draft,
      obstacles: draft.statement.obstacles.filter(({ code }) => !(allowPaused && code === 'paused')),
    }));
    const allWait = shared && judged.some(({ draft, obstacles }) => draft.due && obstacles.length > 0);
    return {
      ready: allWait
        ? []
        : judged.filter(({ obstacles }) => obstacles.length === 0).map(({ draft }) => draft),
      held: judged
        .filter(({ draft, obstacles }) => draft.due && (allWait || obstacles.length > 0))
        .map(({ draft, obstacles }) => ({
          account: draft.statement.account,
          obstacles: obstacles.length > 0 ? obstacles : [AS_A_WHOLE],
        })),
    };
  }

  private finalize(drafts: readonly Draft[], firstSerial: number): Statement[] {
    const { number_format, days_to_pay, timezone } = this.site.settings.billing;
    const issued_on = dateIn(timezone, now());
    const due_on = dateIn('UTC', Date.parse(issued_on) / 1000 + days_to_pay * DAY);
    return drafts.map(({ statement }, index) => ({
      ...statement,
      ...{ status: 'final', complete: true, obstacles: [], issued_on, due_on },
      number: formatNumber(number_format, firstSerial + index, statement.month),
      warnings: [...statement.warnings, ...statement.obstacles.map(({ message }) => message)],
    }));
  }

  /** Adds each scope's first period, by which a later expiry is recognised. */
  private async witnessed({ calendar }: Books, closures: readonly ClosureWrite[]): Promise<ClosureWrite[]> {
    const result: ClosureWrite[] = [];
    for (const [month, own] of grouped(closures, (closure) => closure.month)) {
      const used = own.flatMap(({ scopes }) =>
        scopes.filter(({ usage }) => usage.length > 0).map(({ scope }) => scope),
      );
      const firsts = await this.expiry.firstPeriods(calendar.boundsOf(month), used);
      for (const closure of own)
        result.push({
          ...closure,
          scopes: closure.scopes.map((basis) => ({ ...basis, first: firsts.get(basis.scope) })),
        });
    }
    return result;
  }
}
