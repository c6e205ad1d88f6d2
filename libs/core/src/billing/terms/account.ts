import { field, type Values } from '@margay/sdk';
import { MAIL_ADDRESS } from '../../config/notify-options';
import { amount, conditions, month, name } from './fields';
import { TYPES, type Plan } from './plan';

const SPAN = {
  from: month({ description: 'The first month.' }),
  until: month({ description: 'The last month, included.' }),
};

export const CREDIT_FIELDS = {
  id: name({ required: true, description: 'What was drawn is remembered under this id.' }),
  amount: amount({ required: true }),
  ...SPAN,
  monthly: field.boolean({ description: 'The amount is new each month, and does not carry over.' }),
  types: TYPES,
  priority: amount({ least: -Infinity, description: 'The lowest is drawn first. Default: 0.' }),
};

const BUDGET = {
  id: name({ required: true }),
  amount: amount({
    required: true,
    description: 'For each month, or with both from and until, for that whole span.',
  }),
  ...SPAN,
  scopes: field.list(name({}), { description: 'Only these scopes.' }),
  types: TYPES,
  alert_at: field.list(amount({}), { description: 'Percentages of the amount. Default: 100.' }),
  forecast: field.boolean({ description: 'Also alert on the projection.' }),
};

export const ACCOUNT_FIELDS = {
  name: field.text({ minLength: 1, maxLength: 500, description: 'Who pays. Default: the id.' }),
  address: field.text({ maxLength: 1000, description: 'May have several lines.' }),
  email: field.text({ maxLength: 254, pattern: MAIL_ADDRESS }),
  reference: name({ description: "The payer's own reference, such as a cost centre or an order number." }),
  scopes: field.list(name({}), {
    description: "Ids of scopes. With no match either, the one that has the account's id.",
  }),
  match: conditions('Takes every scope whose attributes have these values.'),
  plan: name({ description: 'Default: the plan named default.' }),
  shared: field.boolean({ description: 'Its cost is spread over the other accounts.' }),
  credits: field.list(field.object(CREDIT_FIELDS)),
  budgets: field.list(field.object(BUDGET)),
};

export type Credit = Values<typeof CREDIT_FIELDS>;
export type Budget = Values<typeof BUDGET>;
export type Account = Partial<Values<typeof ACCOUNT_FIELDS>>;

/** What a billing file says: the plans and the accounts of one month, by name. */
export interface Terms {
  readonly plans: ReadonlyMap<string, Plan>;
  readonly accounts: ReadonlyMap<string, Account>;
}

/** The scopes that an account claims by their ids. */
export function listedScopes(id: string, { scopes, match }: Account): readonly string[] {
  return scopes ?? (match ? [] : [id]);
}
