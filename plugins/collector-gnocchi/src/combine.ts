import { canonicalLabels, Decimal, toDecimal, toLabels, ZERO, type Labels, type Period } from '@margay/sdk';
import type { Reading } from './aggregates';
import { isGlob, type GnocchiMetric } from './extra-args';

const MEAN_DIGITS = 34;

const sum = (values: readonly Decimal[]): Decimal => values.reduce((total, one) => total.plus(one), ZERO);
const METHODS = {
  sum,
  max: (values: readonly Decimal[]) => values.reduce((one, other) => Decimal.max(one, other)),
  min: (values: readonly Decimal[]) => values.reduce((one, other) => Decimal.min(one, other)),
  mean: (values: readonly Decimal[]) => sum(values).div(values.length).toSignificantDigits(MEAN_DIGITS),
};

type Method = keyof typeof METHODS;

/** The re-aggregation, if applying it to each resource and then to their results gives Gnocchi's value. */
export function combinable({ name, extraArgs }: GnocchiMetric): Method | undefined {
  const { re_aggregation_method: method, custom_query } = extraArgs;
  if (custom_query || !(method in METHODS) || (method === 'mean' && isGlob(name))) return undefined;
  return method as Method;
}

/** One reading for each period and combination of `names`, from the resources that have its first bucket. */
export function combine(readings: readonly Reading[], names: readonly string[], method: Method): Reading[] {
  const groups = new Map<string, { group: Labels; periods: Map<Period, Reading[]> }>();
  const groupOf = new Map<Labels, string>();
  for (const reading of readings) {
    if (!groupOf.has(reading.group)) {
      const group = toLabels(Object.fromEntries(names.map((name) => [name, reading.group[name] ?? null])));
      const key = canonicalLabels(group);
      groupOf.set(reading.group, key);
      if (!groups.has(key)) groups.set(key, { group, periods: new Map() });
    }
    const { periods } = groups.get(groupOf.get(reading.group)!)!;
    const rivals = periods.get(reading.period);
    if (!rivals || reading.time < rivals[0]!.time) periods.set(reading.period, [reading]);
    else if (reading.time === rivals[0]!.time) rivals.push(reading);
  }
  return [...groups.values()].flatMap(({ group, periods }) =>
    Array.from(periods.values(), (own) => ({
      ...own[0]!,
      group,
      value: own.length === 1 ? own[0]!.value : METHODS[method](own.map(({ value }) => toDecimal(value))),
    })),
  );
}
