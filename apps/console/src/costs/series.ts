import type { SummaryRow } from '../api/summary';
import { Decimal, sum } from '../values/amounts';
import { DAY, formatDate, HOUR, monthOf, type Span, type Time } from '../values/time';

export interface Series {
  readonly name: string;
  /** One for each bucket. */
  readonly amounts: readonly Decimal[];
  readonly isRest?: boolean;
}

export interface Stack {
  readonly unit: 'period' | 'hour' | 'day' | 'month';
  readonly buckets: readonly string[];
  readonly series: readonly Series[];
}

const MOST_MONTHS = 240;
const WITH_CLOCK = { day: 'numeric', month: 'short', hour: '2-digit', minute: '2-digit' } as const;
const FORMATS: Record<Stack['unit'], Intl.DateTimeFormatOptions> = {
  period: WITH_CLOCK,
  hour: WITH_CLOCK,
  day: { day: 'numeric', month: 'short' },
  month: { month: 'short', year: 'numeric' },
};

/** A bar is never shorter than a period, or it would claim the whole period's cost for a part of it. */
function bucketsFor({ begin, end }: Span, period: Span): [Stack['unit'], (time: Time) => Span] {
  const evenly = (length: number, origin: Time) => (time: Time) => {
    const start = origin + Math.floor((time - origin) / length) * length;
    return { begin: start, end: start + length };
  };
  if (end - begin > 100 * DAY) return ['month', monthOf];
  const [unit, length] = end - begin <= 3 * DAY ? (['hour', HOUR] as const) : (['day', DAY] as const);
  const periodLength = period.end - period.begin;
  return periodLength > length ? ['period', evenly(periodLength, period.begin)] : [unit, evenly(length, 0)];
}

/**
 * One series for each of `names`, and one for the rest, so that each bar is as high as the total.
 * `totals` has a row for each period, and `parts` one for each period and name.
 */
export function stackOf(
  span: Span,
  totals: readonly SummaryRow[],
  names: readonly string[],
  parts: readonly SummaryRow[],
): Stack {
  // A window that stands for "all time" is drawn only where it has charges.
  const isHuge = span.end - span.begin > MOST_MONTHS * 31 * DAY;
  const { begin, end } = isHuge ? { begin: totals[0]?.begin ?? 0, end: totals.at(-1)?.end ?? 0 } : span;
  const [unit, bucketOf] = bucketsFor({ begin, end }, totals[0] ?? span);
  const begins: Time[] = [];
  for (let at = bucketOf(begin); at.begin < end; at = bucketOf(at.end)) begins.push(at.begin);
  const amountsOf = (rows: readonly SummaryRow[]) => {
    const sums = new Map<Time, Decimal>();
    for (const row of rows) {
      const bucket = bucketOf(row.begin).begin;
      sums.set(bucket, new Decimal(row.rate).plus(sums.get(bucket) ?? 0));
    }
    return begins.map((bucket) => sums.get(bucket) ?? new Decimal(0));
  };
  const named = names.map((name) => ({
    name,
    amounts: amountsOf(parts.filter(({ group }) => group[0] === name)),
  }));
  const rest = amountsOf(totals).map((total, index) =>
    total.minus(sum(named.flatMap(({ amounts }) => amounts[index] ?? []))),
  );
  const hasRest = rest.some((amount) => !amount.isZero());
  return {
    unit,
    buckets: begins.map((bucket) => formatDate(bucket, FORMATS[unit])),
    series: hasRest ? [...named, { name: 'All others', amounts: rest, isRest: true }] : named,
  };
}
