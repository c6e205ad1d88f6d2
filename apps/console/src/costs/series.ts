import type { Extent } from '../api/extent';
import type { SummaryRow } from '../api/summary';
import { Decimal, sum } from '../values/amounts';
import { DAY, formatDate, HOUR, monthOf, type DateForm, type Span, type Time } from '../values/time';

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
const FORMATS: Record<Stack['unit'], DateForm> = {
  period: '5 Nov, 09:00',
  hour: '5 Nov, 09:00',
  day: '5 Nov',
  month: 'Nov 2026',
};

const isHourly = ({ begin, end }: Span) => end - begin <= 3 * DAY;

/** A window that stands for "all time" is drawn only where it has charges. */
export function drawnSpan(span: Span, { first, last }: Extent): Span {
  return span.end - span.begin > MOST_MONTHS * 31 * DAY ? { begin: first.begin, end: last.end } : span;
}

/** The coarsest sums from which the bars can be made. */
export function resolutionFor(span: Span, period: Span): 'period' | 'day' {
  return isHourly(span) || period.end - period.begin > DAY ? 'period' : 'day';
}

/** A bar is never shorter than a period, or it would claim the whole period's cost for a part of it. */
function bucketsFor({ begin, end }: Span, period: Span): [Stack['unit'], (time: Time) => Span] {
  const evenly = (length: number, origin: Time) => (time: Time) => {
    const start = origin + Math.floor((time - origin) / length) * length;
    return { begin: start, end: start + length };
  };
  if (end - begin > 100 * DAY) return ['month', monthOf];
  const [unit, length] = isHourly({ begin, end }) ? (['hour', HOUR] as const) : (['day', DAY] as const);
  const periodLength = period.end - period.begin;
  return periodLength > length ? ['period', evenly(periodLength, period.begin)] : [unit, evenly(length, 0)];
}

export function unitOf(span: Span, period: Span): Stack['unit'] {
  return bucketsFor(span, period)[0];
}

/**
 * One series for each of `names`, and one for the rest, so that each bar is as high as the total.
 * `totals` has a row for each period or day, and `parts` one for each of those and each name. `period` is the first.
 */
export function stackOf(
  { begin, end }: Span,
  period: Span,
  totals: readonly SummaryRow[],
  names: readonly string[],
  parts: readonly SummaryRow[],
): Stack {
  const [unit, bucketOf] = bucketsFor({ begin, end }, period);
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
