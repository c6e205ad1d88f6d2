import { schema } from '@margay/sdk';
import { LABELS } from '../charges/schemas';
import { pageOf } from '../http/schemas';

const { text, integer, decimal, boolean, time, list } = schema;

const STEP = {
  text,
  amount: decimal.orNull(),
  rule: schema.object({ id: text, name: text, counted: boolean }).orNull(),
};

export const EXPLANATIONS = {
  total: integer,
  explanations: list({
    scope_id: text.orNull(),
    begin: time,
    end: time,
    type: text,
    unit: text,
    qty: decimal,
    groupby: LABELS,
    metadata: LABELS,
    price: decimal,
    computed_price: decimal.orNull().describe('Null if the rules could not be run.'),
    reproduced: boolean,
    revision: integer,
    notes: list(text),
    modules: list({ module: text, amount: decimal, steps: list(STEP) }),
  }),
};

export const UNPRICED = pageOf({
  type: text,
  labels: schema.dictionary(text.orNull()),
  unit: text,
  qty: decimal,
  points: integer,
  scopes: integer,
  first: time,
  last: time,
});

export const PLAN = {
  module: text,
  from: time,
  changes: list({ type: text, subject: text, before: text.orNull(), after: text.orNull() }),
  warnings: list(text),
  enables_module: boolean,
  stale_scopes: integer,
  at_stake: schema.object({ points: integer, price: decimal }).describe('What is stored since `from`.'),
};

const COMPARISON = { old: decimal, new: decimal, difference: decimal };

export const SIMULATION = {
  begin: time,
  end: time,
  from: time,
  points: integer,
  warnings: list(text),
  ...COMPARISON,
  ...pageOf({ scope_id: text.orNull(), type: text, ...COMPARISON }),
};

export const SIMULATION_LINE = schema.anyOf(
  { progress: { points: integer, total: integer, at: time } },
  { result: SIMULATION },
);
