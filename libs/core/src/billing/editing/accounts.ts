import { NotFoundError, type Caller } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import type { Month } from '../../common/months';
import { mayReadAccount } from '../access';
import { Bookkeeper, claimsIn } from '../records/books';
import type { Account, Credit } from '../terms/account';
import { DEFAULT_PLAN, resolvePlan, type Plan } from '../terms/plan';
import { TermsEditor, type TermsPlan } from './terms-editor';

export interface AccountView {
  readonly id: string;
  /** As the billing file has it. */
  readonly account: Account;
  /** The scopes that it lists or matches. */
  readonly members: readonly string[];
  /** With all that it inherits. */
  readonly plan: Plan;
}

export interface Change {
  readonly from: Month;
  readonly user: string;
}

/** The accounts of the billing file, one by one. A change also holds in later months that have terms of their own. */
@Injectable()
export class Accounts {
  constructor(
    private readonly bookkeeper: Bookkeeper,
    private readonly editor: TermsEditor,
  ) {}

  /** Those that the caller may read, in the order of their ids. */
  async list(caller: Caller, month: Month, only?: string): Promise<AccountView[]> {
    const books = await this.bookkeeper.open();
    const [{ plans, accounts }, claims] = [books.history.at(month), claimsIn(books, month)];
    return (only === undefined ? [...accounts.keys()].sort() : [only]).flatMap((id) => {
      // A member's project that is in no account is one of its own, and they may read its plan.
      if (!accounts.has(id) && id === caller.projectId && claims.accountOf(id) === id)
        return { id, account: {}, members: [id], plan: resolvePlan(plans, DEFAULT_PLAN) };
      const [account, members] = [accounts.get(id), claims.claimedBy(id)];
      if (!account || !mayReadAccount(caller, id, members)) return [];
      return { id, account, members, plan: resolvePlan(plans, account.plan ?? DEFAULT_PLAN) };
    });
  }

  async get(caller: Caller, id: string, month: Month): Promise<AccountView> {
    const [view] = await this.list(caller, month, id);
    if (!view) throw unknown(id, month);
    return view;
  }

  /** Creates or replaces it. Credits and budgets stay unless they are given. */
  put(id: string, account: Account, change: Change): Promise<TermsPlan> {
    return this.edit(id, change, (old) => ({
      ...account,
      credits: account.credits ?? old?.credits,
      budgets: account.budgets ?? old?.budgets,
    }));
  }

  async remove(id: string, change: Change): Promise<TermsPlan> {
    await this.existing(id, change.from);
    return this.edit(id, change, () => undefined);
  }

  async putCredit(id: string, credit: Credit, change: Change): Promise<TermsPlan> {
    await this.existing(id, change.from);
    return this.edit(id, change, (old) => {
      const { credits = [] } = old ?? {};
      const index = credits.findIndex((other) => other.id === credit.id);
      return old && { ...old, credits: index < 0 ? [...credits, credit] : credits.with(index, credit) };
    });
  }

  async removeCredit(id: string, creditId: string, change: Change): Promise<TermsPlan> {
    const { credits } = await this.existing(id, change.from);
    if (!credits?.some((credit) => credit.id === creditId))
      throw new NotFoundError(`The account '${id}' has no credit '${creditId}' in ${change.from}.`);
    return this.edit(
      id,
      change,
      (old) => old && { ...old, credits: old.credits?.filter((credit) => credit.id !== creditId) },
    );
  }

  private async existing(id: string, month: Month): Promise<Account> {
    const account = (await this.bookkeeper.open()).history.at(month).accounts.get(id);
    if (!account) throw unknown(id, month);
    return account;
  }

  private edit(
    id: string,
    { from, user }: Change,
    change: (old?: Account) => Account | undefined,
  ): Promise<TermsPlan> {
    return this.editor.edit(
      ({ plans, accounts: old }) => {
        const [accounts, account] = [new Map(old), change(old.get(id))];
        if (account) accounts.set(id, account);
        else accounts.delete(id);
        return { plans, accounts };
      },
      from,
      user,
    );
  }
}

function unknown(id: string, month: Month): NotFoundError {
  return new NotFoundError(`The billing file has no account '${id}' in ${month}.`);
}
