import { field, type Values } from '@margay/sdk';
import { amount, conditions, name } from './fields';

const SELECTOR = {
  type: name({ required: true, description: 'A metric type.' }),
  where: conditions('Only usage whose labels have these values.'),
};

const TIER = {
  up_to: amount({ description: 'The greatest quantity of this tier, included. The last tier has none.' }),
  price: amount({ description: 'For each unit.' }),
  fee: amount({ description: 'Due once, when the tier is entered or chosen.' }),
};

const PRICE = {
  ...SELECTOR,
  per: field.choice(['hour', 'day', 'month'], { description: 'Price the quantity as held over time.' }),
  hours_per_month: amount({ least: 1, description: "With per: month. Default: the month's real length." }),
  round_up_to: amount({ description: 'Round the quantity up to a multiple of this.' }),
  mode: field.choice(['graduated', 'volume'], {
    description: 'Price each part in its tier (the default), or all of it in the tier where it ends.',
  }),
  tiers: field.list(field.object(TIER), { required: true }),
};

const LIMIT = {
  ...SELECTOR,
  each: name({ required: true, description: 'The label that tells resources apart.' }),
  at_most: amount({ description: 'The most that one resource costs in a month.' }),
  at_least: amount({ description: 'The least that a resource with usage costs in a month.' }),
};

const FEE = { name: name({ required: true }), amount: amount({ required: true, least: -Infinity }) };

export const TYPES = field.list(name({}), { description: 'Only these metric types.' });

const ADJUSTMENT = {
  name: name({ required: true }),
  percent: amount({ required: true, least: -100, description: 'Negative for a discount.' }),
  types: TYPES,
  above: amount({ description: 'Counts only above this amount, and only if no higher one does.' }),
};

const TAX = { name: name({ required: true }), percent: amount({ required: true }) };

export const PLAN_FIELDS = {
  extend: name({ description: 'A plan that gives each key which this one leaves out.' }),
  prices: field.list(field.object(PRICE), {
    description: "Prices of the month's pooled quantity, in place of the rated ones.",
  }),
  limits: field.list(field.object(LIMIT), { description: "Bounds on each resource's rated cost." }),
  fees: field.list(field.object(FEE), { description: 'Fixed amounts for each month.' }),
  adjustments: field.list(field.object(ADJUSTMENT), {
    description: 'Percentages, which compound in this order.',
  }),
  minimum: amount({ description: 'The least that a month costs, before credits and taxes.' }),
  taxes: field.list(field.object(TAX), { description: 'Each is a percentage of the subtotal.' }),
};

export type Selector = Values<typeof SELECTOR>;
export type Tier = Values<typeof TIER>;
export type Price = Values<typeof PRICE>;
export type Limit = Values<typeof LIMIT>;
export type Adjustment = Values<typeof ADJUSTMENT>;
export type Tax = Values<typeof TAX>;
export type Plan = Partial<Values<typeof PLAN_FIELDS>>;

/** The plan of every account that names none. It need not be written. */
export const DEFAULT_PLAN = 'default';

/** With all that it inherits. */
export function resolvePlan(plans: ReadonlyMap<string, Plan>, name: string): Plan {
  const { extend, ...own } = plans.get(name) ?? {};
  const given = Object.entries(own).filter(([, value]) => value !== undefined);
  return { ...(extend === undefined ? {} : resolvePlan(plans, extend)), ...Object.fromEntries(given) };
}

export function selects(
  { type, where = {} }: Selector,
  usedType: string,
  labelOf: (name: string) => string | null | undefined,
): boolean {
  return (
    type === usedType &&
    Object.entries(where).every(([key, values]) => values.some((value) => value === labelOf(key)))
  );
}

/** Whether some usage could be selected by both. */
export function overlap(a: Selector, b: Selector): boolean {
  const others = new Map(Object.entries(b.where ?? {}));
  const agree = ([key, values]: [string, readonly string[]]) =>
    values.some((value) => others.get(key)?.includes(value) ?? true);
  return a.type === b.type && Object.entries(a.where ?? {}).every(agree);
}
