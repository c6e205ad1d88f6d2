import { ForbiddenError, NotFoundError, type Caller, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { readsEverything, type Paging } from '../charges/selection';
import { now } from '../common/clock';
import { compareText } from '../common/text-order';
import type { Month } from '../common/months';
import { mayRead } from './access';
import { Drafter } from './drafts/drafter';
import { Readiness } from './drafts/readiness';
import { Bookkeeper, claimsIn, type Books } from './records/books';
import { ClosureTable } from './records/closure-table';
import type { Ids } from './records/sql';
import type { Statement, StatementHead } from './records/statement';
import { StatementTable } from './records/statement-table';

export interface StatementQuery {
  readonly month: Month;
  /** Default: both. */
  readonly status?: Statement['status'];
  readonly signal?: AbortSignal;
}

export interface StatementSearch extends StatementQuery, Paging {
  /** Text that the account, its name or the number must hold, in any case. */
  readonly search?: string;
  readonly complete?: boolean;
}

export interface StatementPage {
  readonly statements: readonly Statement[];
  /** Of all pages. */
  readonly heads: readonly Omit<StatementHead, 'name' | 'number'>[];
}

type Head = StatementPage['heads'][number] & Partial<StatementHead>;

/** Reads statements, final or not, for those who may see them. */
@Injectable()
export class Statements {
  constructor(
    private readonly bookkeeper: Bookkeeper,
    private readonly drafter: Drafter,
    private readonly readiness: Readiness,
    private readonly finals: StatementTable,
    private readonly closures: ClosureTable,
  ) {}

  async currentMonth(): Promise<Month> {
    return (await this.bookkeeper.open()).calendar.monthAt(now());
  }

  async boundsOf(month: Month): Promise<Period> {
    return (await this.bookkeeper.open()).calendar.boundsOf(month);
  }

  /** In the order of their accounts. An account with nothing to bill and nothing to wait for has none. */
  list(caller: Caller, query: StatementQuery): Promise<Statement[]> {
    return this.bookkeeper.read(async (books) => {
      const found = await this.find(books, query, await this.accountsOf(caller, books, query.month));
      return found.filter((statement) => mayRead(caller, statement));
    }, query.signal);
  }

  /** A page of `list`. Only the page's amounts are worked out. */
  async page(caller: Caller, query: StatementSearch): Promise<StatementPage> {
    const { offset, limit, complete, signal } = query;
    const search = query.search?.toLowerCase() ?? '';
    const isWanted = ({ account, name, number, complete: own }: Head) =>
      own === (complete ?? own) &&
      [account, name, number].some((text) => text?.toLowerCase().includes(search));
    if (!readsEverything(caller)) {
      const heads = (await this.list(caller, query)).filter(isWanted);
      return { heads, statements: heads.slice(offset, offset + limit) };
    }
    return this.bookkeeper.read(async (books) => {
      const heads = (await this.heads(books, query)).filter(isWanted);
      const accounts = heads.slice(offset, offset + limit).map(({ account }) => account);
      return { heads, statements: await this.find(books, query, accounts) };
    }, signal);
  }

  get(caller: Caller, account: string, query: StatementQuery): Promise<Statement> {
    const { month, signal } = query;
    return this.bookkeeper.read(async (books) => {
      const candidates = await this.accountsOf(caller, books, month);
      const [statement] =
        candidates === 'all' || candidates.includes(account)
          ? await this.find(books, query, [account])
          : [null];
      if (statement === null || (statement && !mayRead(caller, statement)))
        throw new ForbiddenError(
          "An account's statements are for those who may read all its scopes, or hold a token for it.",
        );
      if (statement) return statement;
      const owner = claimsIn(books, month).accountOf(account);
      const hint =
        candidates === 'all' && owner !== account
          ? ` The scope of that id is in the account '${owner}'.`
          : '';
      throw new NotFoundError(
        `The account '${account}' has no ${query.status === 'final' ? 'final ' : ''}statement for ${month}.${hint}`,
      );
    }, signal);
  }

  /** An account's final statements, the newest first. */
  async history(caller: Caller, account: string): Promise<Statement[]> {
    return (await this.finals.ofAccount(account)).filter((statement) => mayRead(caller, statement));
  }

  /** With no restriction. Final statements are read without the store. */
  async find(books: Books, { month, status }: StatementQuery, accounts: Ids): Promise<Statement[]> {
    const finals = status === 'draft' ? [] : await this.finals.find(month, accounts, books.signal);
    const settled = status === 'final' || (accounts !== 'all' && finals.length === accounts.length);
    const drafts = settled ? [] : (await this.drafter.draft(books, month, accounts)).filter(({ due }) => due);
    return finals
      .concat(drafts.map(({ statement }) => statement))
      .sort((a, b) => compareText(a.account, b.account));
  }

  /** In the order of their accounts. The names of final ones are read only for a search. */
  private async heads(books: Books, { month, status, search }: StatementSearch): Promise<Head[]> {
    const heads: Head[] = status === 'final' ? [] : await this.readiness.of(books, month);
    if (status === 'draft') return heads;
    const finals = search
      ? await this.finals.heads(month, books.signal)
      : (await this.finals.accounts(month)).map((account): Head => ({
          account,
          status: 'final',
          complete: true,
          obstacles: [],
        }));
    return heads.concat(finals).sort((a, b) => compareText(a.account, b.account));
  }

  /** Those that the caller can have anything to do with. */
  private async accountsOf(caller: Caller, books: Books, month: Month): Promise<Ids> {
    if (readsEverything(caller)) return 'all';
    const { projectId, accountId } = caller;
    const billedTo = projectId
      ? (await this.closures.members(month, 'scope_id', [projectId])).get(projectId)
      : undefined;
    const own = projectId ? (billedTo ?? claimsIn(books, month).accountOf(projectId)) : undefined;
    return [...new Set([own, accountId].filter((id) => typeof id === 'string'))];
  }
}
