import { ACCOUNT_FIELDS, Accounts, CREDIT_FIELDS, monthField, Statements, type Month } from '@margay/core';
import { defineRoute, type Caller, type Route } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { PAGE_FIELDS } from '../http/inputs';
import { pageOf } from '../http/schemas';
import { ACCOUNT_ID, THIS_MONTH } from './inputs';
import { ACCOUNT, TERMS_PLAN } from './schemas';

const PATH = '/v2/accounts';
const CHANGE = {
  account: ACCOUNT_ID,
  effective: monthField({ description: 'The month from which the change holds. Default: this month.' }),
};

@Injectable()
export class AccountRoutes {
  constructor(
    private readonly accounts: Accounts,
    private readonly statements: Statements,
  ) {}

  routes(): Route[] {
    const changing = { policy: 'accounts:update', returns: TERMS_PLAN };
    return [
      defineRoute({
        method: 'GET',
        path: PATH,
        summary: 'List the accounts of the billing file',
        policy: 'accounts:get',
        input: { month: THIS_MONTH, ...PAGE_FIELDS },
        returns: pageOf(ACCOUNT),
        handle: async ({ month, offset, limit }, { caller }) => {
          const found = await this.accounts.list(caller, await this.orThis(month));
          return { total: found.length, results: found.slice(offset, offset + limit) };
        },
      }),
      defineRoute({
        method: 'GET',
        path: `${PATH}/:account`,
        summary: 'Get an account of the billing file',
        policy: 'accounts:get',
        input: { account: ACCOUNT_ID, month: THIS_MONTH },
        returns: ACCOUNT,
        handle: async ({ account, month }, { caller }) =>
          this.accounts.get(caller, account, await this.orThis(month)),
      }),
      defineRoute({
        ...changing,
        method: 'PUT',
        path: `${PATH}/:account`,
        summary: 'Create or replace an account; its credits and budgets stay unless they are given',
        input: { ...CHANGE, ...ACCOUNT_FIELDS },
        handle: async ({ account, effective, ...terms }, { caller }) =>
          this.accounts.put(account, terms, await this.change(effective, caller)),
      }),
      defineRoute({
        ...changing,
        method: 'DELETE',
        path: `${PATH}/:account`,
        summary: 'Remove an account from a month on',
        input: CHANGE,
        handle: async ({ account, effective }, { caller }) =>
          this.accounts.remove(account, await this.change(effective, caller)),
      }),
      defineRoute({
        ...changing,
        method: 'PUT',
        path: `${PATH}/:account/credits/:id`,
        summary: 'Grant or change a credit',
        input: { ...CHANGE, ...CREDIT_FIELDS },
        handle: async ({ account, effective, ...credit }, { caller }) =>
          this.accounts.putCredit(account, credit, await this.change(effective, caller)),
      }),
      defineRoute({
        ...changing,
        method: 'DELETE',
        path: `${PATH}/:account/credits/:id`,
        summary: 'Withdraw what is left of a credit',
        input: { ...CHANGE, id: CREDIT_FIELDS.id },
        handle: async ({ account, effective, id }, { caller }) =>
          this.accounts.removeCredit(account, id, await this.change(effective, caller)),
      }),
    ];
  }

  private async change(effective: Month | undefined, { userId }: Caller) {
    return { from: await this.orThis(effective), user: userId };
  }

  private async orThis(month: Month | undefined): Promise<Month> {
    return month ?? this.statements.currentMonth();
  }
}
