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
  readonly unit: 'hour' | 'day' | 'month';
  readonly buckets: readonly string[];
  readonly series: readonly Series[];
}

const MOST_MONTHS = 240;
const FORMATS: Record<Stack['unit'], Intl.DateTimeFormatOptions> = {
  hour: { day: 'numeric', month: 'short', hour: '2-digit', minute: '2-digit' },
  day: { day: 'numeric', month: 'short' },
  month: { month: 'short', year: 'numeric' },
};

function bucketOf(time: Time, unit: Stack['unit']): Span {
  if (unit === 'month') return monthOf(time);
  const length = unit === 'day' ? DAY : HOUR;
  const begin = Math.floor(time / length) * length;
  return { begin, end: begin + length };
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
  const unit = end - begin <= 3 * DAY ? 'hour' : end - begin <= 100 * DAY ? 'day' : 'month';
  const begins: Time[] = [];
  for (let at = bucketOf(begin, unit); at.begin < end; at = bucketOf(at.end, unit)) begins.push(at.begin);
  const amountsOf = (rows: readonly SummaryRow[]) => {
    const sums = new Map<Time, Decimal>();
    for (const row of rows) {
      const bucket = bucketOf(row.begin, unit).begin;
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
