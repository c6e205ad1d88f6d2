import { Decimal, ZERO, type Instant, type Period } from '@margay/sdk';
import { round, sum } from '../arithmetic/money';
import type { Usage } from '../arithmetic/usage';
import type { Scenario } from './spend';

const ENOUGH_SECONDS = 3 * 86_400;

/** The part of a month that a scope's usage stems from. */
export interface Coverage extends Period {
  /** No more usage is expected. */
  readonly ended: boolean;
}

/**
 * The month as it will end if each scope goes on as it has. Usage is projected and then priced, so that fees are
 * not multiplied, and allowances, tiers and caps have their effect. Null until a scope has three days to go by.
 */
export function project(
  scenario: Scenario,
  coverage: ReadonlyMap<string, Coverage>,
  monthEnd: Instant,
): Scenario | null {
  const parts = [...coverage.values()];
  const isTelling = ({ begin, end, ended }: Coverage) => !ended && end - begin >= ENOUGH_SECONDS;
  if (parts.length > 0 && parts.every(({ ended }) => ended)) return scenario;
  const [furthest] = parts.filter(isTelling).sort((a, b) => b.end - a.end);
  if (!furthest) return null;
  const grown = (value: Decimal, { begin, end }: Period) =>
    value.times(monthEnd - begin).dividedBy(end - begin);
  const usage = scenario.usage.map((row): Usage => {
    const part = coverage.get(row.scope);
    if (!part || !isTelling(part)) return row;
    return { ...row, qty: grown(row.qty, part), held: grown(row.held, part), price: grown(row.price, part) };
  });
  return { ...scenario, usage, share: grown(scenario.share, furthest), ledger: undefined };
}

export interface MonthSpend {
  readonly spent: Decimal;
  readonly forecast: Decimal | null;
}

/** For `months` and so many more. From the first that has a forecast on, one that has none is taken to cost their mean. */
export function forecastOver(
  months: readonly MonthSpend[],
  monthsToCome: number,
  digits: number,
): Decimal | null {
  const known = months.flatMap(({ forecast }) => forecast ?? []);
  if (known.length === 0) return null;
  const mean = sum(known, (amount) => amount).dividedBy(known.length);
  const first = months.findIndex(({ forecast }) => forecast !== null);
  const each = months.map(
    ({ spent, forecast }, index) => forecast ?? Decimal.max(spent, index > first ? mean : ZERO),
  );
  return round(sum(each, (amount) => amount).plus(mean.times(monthsToCome)), digits);
}
