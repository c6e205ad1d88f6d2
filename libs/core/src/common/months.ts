import { formatTime, InvalidInputError, type Instant, type Period } from '@margay/sdk';
import { DAY } from './periods';

/** `2026-11`. Months sort as text. */
export type Month = string;

export const MONTH_PATTERN = /^(?:19[7-9]\d|2\d{3})-(?:0[1-9]|1[0-2])$/;

const formats = new Map<string, Intl.DateTimeFormat>();
const begins = new Map<string, Instant>();

export function parseMonth(raw: unknown): Month {
  if (typeof raw === 'string' && MONTH_PATTERN.test(raw)) return raw;
  throw new InvalidInputError('must be a month such as 2026-11');
}

export function addMonths(month: Month, count: number): Month {
  const date = new Date(`${month}-01T00:00:00Z`);
  date.setUTCMonth(date.getUTCMonth() + count);
  return date.toISOString().slice(0, 7);
}

/** Both are included. */
export function monthsBetween(first: Month, last: Month): Month[] {
  const months: Month[] = [];
  for (let month = first; month <= last; month = addMonths(month, 1)) months.push(month);
  return months;
}

/** `2026-11-30`, on the calendars of an IANA time zone. Throws a `RangeError` for an unknown zone. */
export function dateIn(timeZone: string, instant: Instant): string {
  if (timeZone === 'UTC') return formatTime(instant).slice(0, 10);
  let format = formats.get(timeZone);
  format ??= new Intl.DateTimeFormat('en', { timeZone, year: 'numeric', month: '2-digit', day: '2-digit' });
  formats.set(timeZone, format);
  const parts = new Map(format.formatToParts(instant * 1000).map(({ type, value }) => [type, value]));
  return `${parts.get('year')}-${parts.get('month')}-${parts.get('day')}`;
}

export function monthBounds(timeZone: string, month: Month): Period {
  return { begin: dayBegin(timeZone, `${month}-01`), end: dayBegin(timeZone, `${addMonths(month, 1)}-01`) };
}

/** The days of a month. The first and the last give way to its `bounds`, which may stem from another zone. */
export function daysIn(timeZone: string, month: Month, bounds: Period): (Period & { date: string })[] {
  const utc = monthBounds('UTC', month);
  const dates = Array.from({ length: (utc.end - utc.begin) / DAY }, (_, day) =>
    dateIn('UTC', utc.begin + day * DAY),
  );
  const inner = dates
    .slice(1)
    .map((date) => Math.min(Math.max(dayBegin(timeZone, date), bounds.begin), bounds.end));
  const edges = [bounds.begin, ...inner, bounds.end];
  return dates.map((date, day) => ({ date, begin: edges[day]!, end: edges[day + 1]! }));
}

/** The month that holds `instant`, given the bounds of each. They may differ from UTC's by less than a month. */
export function monthHolding(instant: Instant, boundsOf: (month: Month) => Period): Month {
  const month = formatTime(instant).slice(0, 7);
  const { begin, end } = boundsOf(month);
  return instant < begin ? addMonths(month, -1) : instant < end ? month : addMonths(month, 1);
}

/** Gives the bounds of the month that holds an instant. It is quickest for instants in a row. */
export function monthFinder(timeZone: string): (instant: Instant) => Period {
  const boundsOf = (month: Month) => monthBounds(timeZone, month);
  let last: Period = { begin: 0, end: 0 };
  return (instant) =>
    last.begin <= instant && instant < last.end ? last : (last = boundsOf(monthHolding(instant, boundsOf)));
}

/** Found by bisection, because some zones have changed their clocks at that very midnight. */
function dayBegin(timeZone: string, date: string): Instant {
  const key = `${date} ${timeZone}`;
  const known = begins.get(key);
  if (known !== undefined) return known;
  const utc = Date.parse(`${date}T00:00:00Z`) / 1000;
  let [before, within] = [utc - DAY, utc + DAY];
  while (within - before > 1) {
    const middle = Math.floor((before + within) / 2);
    if (dateIn(timeZone, middle) < date) before = middle;
    else within = middle;
  }
  begins.set(key, within);
  return within;
}
