import { LINE_KINDS, OBSTACLE_CODES } from '@margay/core';
import { schema } from '@margay/sdk';

const { text, integer, decimal, boolean, time, list, choice, dictionary } = schema;

export const MONTH = text.describe('Such as 2026-11.');
const DATE = text.describe('Such as 2026-12-01, in the billing zone. Null for a draft.').orNull();

const OBSTACLE = { code: choice(OBSTACLE_CODES), message: text, notice_id: integer.optional() };

export const STATEMENT_SUMMARY = {
  account: text,
  name: text,
  month: MONTH,
  status: choice(['draft', 'final']),
  number: text.orNull(),
  issued_on: DATE,
  due_on: DATE,
  complete: boolean.describe('Nothing keeps it from closing.'),
  obstacles: list(OBSTACLE),
  warnings: list(text),
  currency: text,
  digits: integer.describe('The decimal places of its amounts.'),
  charges: decimal.describe('What the month itself costs: before corrections, credits and taxes.'),
  subtotal: decimal.describe('Before taxes.'),
  total: decimal,
};

export const PROGRESS = schema.object({
  final: integer,
  ready: integer,
  held: integer,
  obstacles: list({ code: choice(OBSTACLE_CODES), accounts: integer }),
});

export const STATEMENT = {
  ...STATEMENT_SUMMARY,
  address: text.orNull(),
  email: text.orNull(),
  reference: text.orNull(),
  begin: time,
  end: time,
  timezone: text,
  issuer: { name: text, address: text.orNull(), payment_details: text.orNull() },
  plan: text,
  scopes: list({ id: text, name: text.orNull() }),
  lines: list({
    kind: choice(LINE_KINDS),
    description: text,
    amount: decimal,
    explanation: text.describe('The arithmetic, in words.'),
    scopes: list(text).optional(),
    type: text.optional(),
    quantity: decimal.optional(),
    unit: text.optional(),
    unit_price: decimal.optional(),
    query: text.describe('The request that sums the charges behind the line.').optional(),
    month: text.describe('The month that a correction concerns.').optional(),
    credit: text.describe('The id of the credit that was drawn.').optional(),
  }),
  credits: list({
    id: text,
    amount: decimal,
    monthly: boolean,
    until: MONTH.orNull(),
    drawn: decimal,
    remaining: decimal,
  }),
};

export const TOTALS = list({ currency: text, digits: integer, subtotal: decimal, total: decimal });

export const CLOSING = {
  closed: list(STATEMENT_SUMMARY),
  already_closed: integer,
  held: list({ account: text, obstacles: list(OBSTACLE) }).describe('The accounts that cannot close yet.'),
};

const CHANGES = list({
  from: MONTH,
  kind: choice(['plan', 'account']),
  name: text,
  change: choice(['added', 'changed', 'removed']),
  keys: list(text).describe('Those that differ.'),
});

export const TERMS_PLAN = { from: MONTH, changes: CHANGES, warnings: list(text) };

export const PREVIEW = {
  ...TERMS_PLAN,
  accounts: list({
    account: text,
    name: text,
    before: decimal.orNull(),
    after: decimal.orNull(),
    difference: decimal,
  })
    .describe("Each account's total for the month, as it stands and under the file.")
    .orNull(),
};

export const REVISION = {
  revision: integer,
  from: MONTH,
  created_at: time,
  created_by: text,
  changes: CHANGES,
};

const SOME = { types: list(text).optional() };
const SPAN = { id: text, amount: decimal, from: MONTH.optional(), until: MONTH.optional(), ...SOME };

export const ACCOUNT = {
  id: text,
  account: schema
    .object({
      name: text.optional(),
      address: text.optional(),
      email: text.optional(),
      reference: text.optional(),
      scopes: list(text).optional(),
      match: dictionary(list(text)).optional(),
      plan: text.optional(),
      shared: boolean.optional(),
      credits: list({ ...SPAN, monthly: boolean.optional(), priority: decimal.optional() }).optional(),
      budgets: list({
        ...SPAN,
        scopes: list(text).optional(),
        alert_at: list(decimal).optional(),
        forecast: boolean.optional(),
      }).optional(),
    })
    .describe('As the billing file has it.'),
  members: list(text).describe('The scopes that it lists or matches.'),
  plan: dictionary(schema.any).describe('Its plan, with all that this inherits.'),
};
