import { BUDGET_STATES, Budgets, budgetView, burnDownView, Statements } from '@margay/core';
import { defineRoute, field, schema, type Route } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { NAME, PAGE_FIELDS } from '../http/inputs';
import { pageOf } from '../http/schemas';
import { ACCOUNT_ID, THIS_MONTH } from './inputs';
import { MONTH } from './schemas';

const { text, integer, decimal, boolean, time, list, choice } = schema;

const BUDGET = {
  account: text,
  name: text.describe("The account's."),
  id: text,
  month: MONTH,
  kind: choice(['monthly', 'span']).describe(
    'Whether the amount is for each month, or for `from` to `until`.',
  ),
  from: MONTH.orNull(),
  until: MONTH.orNull(),
  scopes: list(text).orNull().describe('Null for all.'),
  types: list(text).orNull().describe('Null for all.'),
  alert_at: list(decimal).describe('Percentages.'),
  currency: text,
  digits: integer,
  amount: decimal,
  spent: decimal.describe('Before corrections, credits and taxes. For a span, up to and with `month`.'),
  remaining: decimal.describe('Negative once it is exceeded.'),
  percent: decimal.orNull().describe('Null if the amount is 0.'),
  forecast: decimal.orNull().describe('For the end of the month or span. Null until three days are rated.'),
  state: choice(BUDGET_STATES).describe('`at-risk`: the forecast exceeds the amount.'),
  rated_until: time.orNull().describe('How far all of its scopes are rated in the month.'),
  doubted: boolean.describe('An open notice concerns the account.'),
};

const BURN_DOWN = list({
  date: text.describe('Such as 2026-11-30, in the billing zone.'),
  spent: decimal.describe('By the end of that day.'),
  remaining: decimal,
}).describe("The last day of each earlier month of a span, then the month's rated days.");

@Injectable()
export class BudgetRoutes {
  constructor(
    private readonly budgets: Budgets,
    private readonly statements: Statements,
  ) {}

  routes(): Route[] {
    return [
      defineRoute({
        method: 'GET',
        path: '/v2/budgets',
        summary: 'List the budgets of a month, with their spend and forecast',
        policy: 'budgets:get',
        heavy: true,
        input: { month: THIS_MONTH, account: field.text(NAME), ...PAGE_FIELDS },
        returns: pageOf(BUDGET),
        handle: async (input, { caller, signal }) => {
          const month = input.month ?? (await this.statements.currentMonth());
          const { total, budgets } = await this.budgets.list(caller, { ...input, month, signal });
          return { total, results: budgets.map(budgetView) };
        },
      }),
      defineRoute({
        method: 'GET',
        path: '/v2/budgets/:account/:id',
        summary: 'Get a budget, with its burn-down',
        policy: 'budgets:get',
        heavy: true,
        input: { account: ACCOUNT_ID, id: field.text({ ...NAME, required: true }), month: THIS_MONTH },
        returns: { ...BUDGET, burn_down: BURN_DOWN },
        handle: async ({ account, id, month }, { caller, signal }) => {
          month ??= await this.statements.currentMonth();
          const found = await this.budgets.get(caller, id, { account, month, signal });
          return { ...budgetView(found), burn_down: burnDownView(found) };
        },
      }),
    ];
  }
}
