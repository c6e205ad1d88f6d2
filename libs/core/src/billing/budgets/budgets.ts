import { NotFoundError, type Caller } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { readsEverything } from '../../charges/selection';
import type { Month } from '../../common/months';
import type { Page } from '../../common/paging';
import { mayReadAccount } from '../access';
import { Bookkeeper, claimsIn, type Books } from '../records/books';
import { BudgetReader } from './budget-reader';
import { BurnDown, type BurnPoint } from './burn-down';
import { budgetsIn, type BudgetRef, type Standing } from './standing';

export interface BudgetQuery extends Page {
  readonly month: Month;
  readonly account?: string;
  readonly signal?: AbortSignal;
}

/** Reads budgets for those who may read their account, or every scope that they count. */
@Injectable()
export class Budgets {
  constructor(
    private readonly bookkeeper: Bookkeeper,
    private readonly reader: BudgetReader,
    private readonly burnDown: BurnDown,
  ) {}

  /** Those in force in the month, in the order of their accounts. Only the page is worked out. */
  list(caller: Caller, query: BudgetQuery): Promise<{ budgets: Standing[]; total: number }> {
    const { offset = 0, limit = Infinity } = query;
    return this.bookkeeper.read(async (books) => {
      const refs = candidates(caller, books, query);
      if (readsEverything(caller))
        return {
          budgets: await this.reader.read(books, refs.slice(offset, offset + limit)),
          total: refs.length,
        };
      const own = await this.readable(caller, books, refs);
      return { budgets: own.slice(offset, offset + limit), total: own.length };
    }, query.signal);
  }

  get(
    caller: Caller,
    id: string,
    query: BudgetQuery & { account: string },
  ): Promise<Standing & { burnDown: BurnPoint[] }> {
    return this.bookkeeper.read(async (books) => {
      const refs = candidates(caller, books, query).filter(({ budget }) => budget.id === id);
      const [standing] = await this.readable(caller, books, refs);
      if (!standing)
        throw new NotFoundError(`The account '${query.account}' has no budget '${id}' in ${query.month}.`);
      return { ...standing, burnDown: await this.burnDown.of(books, standing) };
    }, query.signal);
  }

  /** A span may count scopes that have left the account since. */
  private async readable(caller: Caller, books: Books, refs: readonly BudgetRef[]): Promise<Standing[]> {
    const found = await this.reader.read(books, refs);
    return found.filter(({ account, members }) => mayReadAccount(caller, account, members));
  }
}

function candidates(caller: Caller, books: Books, { month, account: only }: BudgetQuery): BudgetRef[] {
  const claims = claimsIn(books, month);
  return budgetsIn(books, month).filter(({ account, budget: { scopes } }) => {
    if (account !== (only ?? account)) return false;
    const counted = claims.claimedBy(account).filter((scope) => scopes?.includes(scope) ?? true);
    return mayReadAccount(caller, account, counted);
  });
}
