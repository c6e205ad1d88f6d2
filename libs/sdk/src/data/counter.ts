import type { Doubt } from '../contracts/doubt';
import { field } from '../fields/field';
import { tryDecimal, ZERO, type Decimal, type DecimalInput } from './decimal';
import type { Period } from './time';

/** The `extra_args` of a collector that can bill a counter's growth. Spread them into its own. */
export const COUNTER_EXTRA_ARGS = {
  counter: field.boolean({
    default: false,
    description: 'The metric only grows, or starts again from zero: bill its growth in each period.',
  }),
  counter_max_gap: field.integer({
    default: 86_400,
    min: 1,
    max: 366 * 86_400,
    description: "Seconds between two of a counter's samples up to which the growth between them is billed.",
  }),
  counter_start: field.choice(['auto', 'zero', 'first'], {
    default: 'auto',
    description:
      'Whether a new series grew from zero or only from its first sample; auto takes zero where the source saw it begin.',
  }),
};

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

/** For growth in `window` that was not billed, because it ended a hole longer than `counter_max_gap`. */
export function counterGapDoubt(metric: { readonly name: string }, scopeId: string, window: Period): Doubt {
  return {
    code: 'counter-gap',
    subject: metric.name,
    message: `The counter '${metric.name}' grew during a hole longer than counter_max_gap. That growth is not billed.`,
    advice: 'To bill it in the period that ends the hole, raise counter_max_gap in its extra_args.',
    scopeIds: [scopeId],
    window,
  };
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
