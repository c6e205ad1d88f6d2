import { formatNumber, type Amount } from '../values/amounts';

interface Selector {
  readonly type: string;
  readonly where?: Readonly<Record<string, readonly string[]>>;
}

interface Price extends Selector {
  readonly per?: string;
  readonly hours_per_month?: Amount;
  readonly round_up_to?: Amount;
  readonly mode?: string;
  readonly tiers: readonly { up_to?: Amount; price?: Amount; fee?: Amount }[];
}

/** Part of the billing file, which the API passes on as it was written. */
interface Plan {
  readonly prices?: readonly Price[];
  readonly limits?: readonly (Selector & { each: string; at_most?: Amount; at_least?: Amount })[];
  readonly fees?: readonly { name: string; amount: Amount }[];
  readonly adjustments?: readonly { name: string; percent: Amount; types?: string[]; above?: Amount }[];
  readonly minimum?: Amount;
  readonly taxes?: readonly { name: string; percent: Amount }[];
}

type Term = readonly [subject: string, text: string];

const joined = (separator: string, ...parts: (string | false | undefined)[]) =>
  parts.filter(Boolean).join(separator);

function usageOf({ type, where = {} }: Selector): string {
  return joined(
    ', ',
    type,
    ...Object.entries(where).map(([label, values]) => `${label} ${values.join(' or ')}`),
  );
}

function tiersOf({ tiers, per, hours_per_month, round_up_to, mode }: Price): string {
  const steps = tiers.map(({ up_to, price = '0', fee }, index) =>
    joined(
      ' ',
      up_to ? `up to ${formatNumber(up_to)}:` : index > 0 && 'beyond:',
      `${formatNumber(price)} each`,
      per && `per ${per}`,
      fee && `and a fee of ${formatNumber(fee)}`,
    ),
  );
  return joined(
    '; ',
    ...steps,
    mode === 'volume' && 'all at the price of the tier reached',
    hours_per_month && `a month has ${formatNumber(hours_per_month)} hours`,
    round_up_to && `rounded up to a multiple of ${formatNumber(round_up_to)}`,
  );
}

/** A plan in words, in the order in which a statement applies it. */
export function termsOf({
  prices = [],
  limits = [],
  fees = [],
  adjustments = [],
  minimum,
  taxes = [],
}: Plan): Term[] {
  return [
    ...prices.map((price): Term => [usageOf(price), tiersOf(price)]),
    ...limits.map(({ each, at_least, at_most, ...selector }): Term => {
      const bounds = [
        at_least && `at least ${formatNumber(at_least)}`,
        at_most && `at most ${formatNumber(at_most)}`,
      ];
      return [usageOf(selector), `${joined(' and ', ...bounds)} a month for each ${each}`];
    }),
    ...fees.map(({ name, amount }): Term => [name, `${formatNumber(amount)} a month`]),
    ...adjustments.map(({ name, percent, types, above }): Term => [
      name,
      joined(
        ' ',
        `${formatNumber(percent)}%`,
        types && `on ${types.join(', ')}`,
        above && `in a month above ${formatNumber(above)}`,
      ),
    ]),
    ...(minimum ? [['Minimum', `${formatNumber(minimum)} a month`] as const] : []),
    ...taxes.map(({ name, percent }): Term => [name, `${formatNumber(percent)}%`]),
  ];
}
