import { tryDecimal, ZERO, type Decimal, type DecimalInput } from './decimal';
import type { Period } from './time';

export interface CounterSample {
  /** Seconds since 1970, with any fraction. */
  readonly time: number;
  readonly value: DecimalInput;
}

export interface CounterRules {
  /** The longest time between two samples, in seconds, whose growth is still counted. */
  readonly maxGap: number;
  /** The series began at zero, so its first sample is growth. Otherwise that sample is only the base. */
  readonly fromZero?: boolean;
}

export interface CounterGrowth {
  /** One for each period; undefined where it has no sample. */
  readonly values: (Decimal | undefined)[];
  /** The growth that is not in `values`, because it ended a hole longer than `maxGap`. */
  readonly skipped: { readonly period: Period; readonly growth: Decimal }[];
}

/** The growth from one sample to the next. A fall is a reset: the counter began again at zero. */
export function growthBetween(earlier: Decimal, later: Decimal): Decimal {
  if (later.gte(earlier)) return later.minus(earlier);
  return later.isNegative() ? ZERO : later;
}

/**
 * One series' exact growth in each period. Growth belongs to the period that holds the later of its two
 * samples, so pass the last sample before the periods too. Both lists are oldest first. A sample that is
 * not a finite number is passed over.
 */
export function counterGrowth(
  samples: Iterable<CounterSample>,
  periods: readonly Period[],
  { maxGap, fromZero }: CounterRules,
): CounterGrowth {
  const result: CounterGrowth = { values: periods.map(() => undefined), skipped: [] };
  let previous: { time: number; value: Decimal } | undefined;
  let index = 0;
  for (const { time, value: given } of samples) {
    const value = tryDecimal(given);
    if (!value) continue;
    while ((periods[index]?.end ?? Infinity) <= time) index++;
    const period = periods[index];
    if (!period) break;
    if (time >= period.begin) {
      const growth = growthBetween(previous?.value ?? (fromZero ? ZERO : value), value);
      const bridged = !previous || time - previous.time <= maxGap;
      result.values[index] = (result.values[index] ?? ZERO).plus(bridged ? growth : ZERO);
      if (!bridged && !growth.isZero()) result.skipped.push({ period, growth });
    }
    previous = { time, value };
  }
  return result;
}
